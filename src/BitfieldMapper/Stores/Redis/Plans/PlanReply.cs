using StackExchange.Redis;

namespace BitfieldMapper;

/// <summary>Reads the reply that plan.lua describes, which a shape's script gives too.</summary>
internal static class PlanReply
{
    private const int ReceiptTarget = 0;

    public static void Read(RedisResult reply, ReadOnlySpan<Plan> plans, Span<Outcome> outcomes)
    {
        if (HasFailures(reply))
        {
            foreach (var failure in (RedisResult[])reply[1]!)
            {
                var plan = (int)failure[0] - 1;
                outcomes[plan] = Outcome.Failed(ErrorOf(failure, plans[plan]));
            }

            reply = reply[0];
        }

        var replies = (byte[])reply!;
        var start = 0;
        for (var i = 0; i < plans.Length; i++)
        {
            if (outcomes[i].Error is null)
            {
                outcomes[i] = Outcome.FromReply(
                    replies,
                    start,
                    plans[i].FoundLength,
                    plans[i].Targets.Length
                );
                start += outcomes[i].Reply.Length;
            }
        }
    }

    /// <summary>For a plan with a receipt, the outcome's bytes are the stored receipt.</summary>
    /// <exception cref="BitfieldException">The script could not look for the receipt.</exception>
    public static Outcome Read(RedisResult reply, Plan plan)
    {
        if (plan.Receipt is not null && !HasFailures(reply))
        {
            return new(applied: true, (byte[])reply!);
        }

        Outcome outcome = default;
        Read(reply, [plan], new(ref outcome));
        var missedReceipt = HasFailures(reply) && (int)reply[1][0][1] == ReceiptTarget;
        return missedReceipt ? outcome.OrThrow() : outcome;
    }

    private static bool HasFailures(RedisResult reply) => reply.Length > 0;

    private static BitfieldException ErrorOf(RedisResult failure, in Plan plan)
    {
        var target = (int)failure[1];
        var key = target == ReceiptTarget ? plan.Key : plan.Targets[target - 1].Key;
        return RedisErrors.ReportedByScript(
            key,
            (string)failure[2]!,
            hasWritten: (int)failure[3] != 0
        );
    }
}
