using StackExchange.Redis;

namespace BitfieldMapper;

/// <summary>Calls plan.lua or a shape's script. Both take the same keys.</summary>
internal static class PlanScripts
{
    // A receipt makes a repeat harmless, so WithRetry may resend a script if each plan has one.
    private const CommandFlags WriteOnce = CommandFlags.CommandRetryWriteChecked | CommandFlags.DemandMaster;

    /// <param name="sender">Will send the call.</param>
    /// <param name="plans">The plans. The client's prefix must be known if any needs it.</param>
    /// <param name="shape">The shape of every plan, or null for plan.lua.</param>
    public static ScriptCall CallFor(RedisSender sender, ReadOnlySpan<Plan> plans, Shape? shape)
    {
        var targets = 0;
        var receipts = 0;
        List<string>? journals = null;
        foreach (ref readonly var plan in plans)
        {
            targets += plan.Targets.Length;
            receipts += plan.Receipt is null ? 0 : 1;
            foreach (ref readonly var target in plan.Targets.AsSpan())
            {
                if (target.Change.Audit?.Journal is { } journal && journals?.Contains(journal) != true)
                {
                    (journals ??= []).Add(journal);
                }
            }
        }

        var keys = new RedisKey[targets + receipts + (journals?.Count ?? 0)];
        var nextTarget = 0;
        var nextReceipt = targets;
        foreach (ref readonly var plan in plans)
        {
            foreach (ref readonly var target in plan.Targets.AsSpan())
            {
                keys[nextTarget++] = sender.NameOf(target.Key);
            }

            if (plan.Receipt is not null)
            {
                keys[nextReceipt++] = sender.Deployment.ReceiptKeyOf(plan).Name;
            }
        }

        var flags = receipts == plans.Length ? WriteOnce : RedisSender.Write;
        var script = shape?.Script ?? (journals is null ? Script.Plan : Script.AuditedPlan);
        var values = shape is null ? PlanMessage.For(plans, targets, journals) : ShapeValues.For(shape, plans);
        if (journals is null)
        {
            return new(script, keys, [values], flags);
        }

        // Plans that share a command share a slot. Their postings can get the same id, so each has
        // its own nonce.
        var arguments = new RedisValue[1 + journals.Count];
        arguments[0] = values;
        for (var i = 0; i < journals.Count; i++)
        {
            keys[nextReceipt + i] = sender.Deployment.StreamBeside(plans[0].Key, journals[i]).Name;
            arguments[1 + i] = Posting.NewNonce();
        }

        return new(script, keys, arguments, flags);
    }
}
