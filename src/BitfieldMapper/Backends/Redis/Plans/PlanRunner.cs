// The switch has no default case, so that a form which is missing fails the build.
#pragma warning disable CS8524

using System.Runtime.CompilerServices;
using StackExchange.Redis;

namespace BitfieldMapper;

/// <summary>Chooses the cheapest form in which one plan can travel, and sends it.</summary>
internal sealed class PlanRunner(RedisSender sender)
{
    private readonly PlainPlans _plain = new(sender);

    private enum Form
    {
        /// <summary>One ordinary command, where nothing needs checking.</summary>
        Plain,

        /// <summary>A SET of a key that must be missing.</summary>
        Creation,

        /// <summary>Several ordinary commands, while scripts, or their commands, are forbidden.</summary>
        WithoutScript,

        /// <summary>The script made for the plan's shape, or else plan.lua.</summary>
        Script,

        /// <summary>The same with a receipt, or with further keys on a shard.</summary>
        ScriptOnSeveralKeys,
    }

    private Deployment Deployment => sender.Deployment;

    private Abilities Abilities => sender.Abilities;

    /// <summary>Whether the plan may be allowed in another form. Every form needs its journal.</summary>
    public static bool IsForbidden(Outcome outcome) =>
        outcome.Error is BitfieldServerException { Refusal: Refusal.Forbidden, IsOfJournal: false };

    public ValueTask<Outcome> RunAsync(Plan plan, CancellationToken cancellationToken) =>
        FormOf(plan) switch
        {
            Form.Plain => _plain.RunAsync(plan, cancellationToken),
            Form.Creation => _plain.CreateAsync(plan, cancellationToken),
            Form.WithoutScript => _plain.ReplaceScriptAsync(plan, cancellationToken),
            Form.Script => RunScriptAsync(plan, ShapeOf(plan), cancellationToken),
            Form.ScriptOnSeveralKeys => RunOnSeveralKeysAsync(plan, cancellationToken),
        };

    /// <summary>Null for a plan that goes to plan.lua.</summary>
    public Shape? ShapeOf(in Plan plan) =>
        Deployment.Shapes.Find(plan) is { } shape && !shape.IsForbidden(Deployment.Timers) ? shape : null;

    /// <summary>Finds out what a script needs if it has more keys than its first target's.</summary>
    public async ValueTask PrepareAsync(Plan plan, CancellationToken cancellationToken)
    {
        await ProxyShards.RequireOneAsync(sender, plan, cancellationToken).ConfigureAwait(false);
        if (Deployment.LacksClientPrefixFor(plan))
        {
            await Deployment.ClientPrefixAsync(sender, plan.Key, cancellationToken).ConfigureAwait(false);
        }
    }

    private Form FormOf(in Plan plan)
    {
        // The client sends a BITFIELD that only reads as BITFIELD_RO.
        var serverHasCommand = plan.Targets[^1].Change.Writes || Abilities.HasReadOnlyBitfield;
        if (serverHasCommand && PlainPlans.IsOneCommand(plan))
        {
            return Form.Plain;
        }

        if (PlainPlans.IsCreation(plan))
        {
            return Form.Creation;
        }

        if (
            (!Abilities.RunsScripts && PlainPlans.CanReplaceScript(plan))
            || (!Abilities.AllowsRanges && serverHasCommand && PlainPlans.IsPlain(plan))
        )
        {
            return Form.WithoutScript;
        }

        var hasFurtherKeys = !plan.HasOneKey || plan.Journal is not null;
        return plan.Receipt is not null || (hasFurtherKeys && Abilities.IsSharded)
            ? Form.ScriptOnSeveralKeys
            : Form.Script;
    }

    [AsyncMethodBuilder(typeof(PoolingAsyncValueTaskMethodBuilder<>))]
    private async ValueTask<Outcome> RunScriptAsync(Plan plan, Shape? shape, CancellationToken cancellationToken)
    {
        Outcome outcome = default;
        try
        {
            var reply = await sender
                .EvaluateAsync(plan.Key, PlanScripts.CallFor(sender, [plan], shape), cancellationToken)
                .ConfigureAwait(false);
            PlanReply.Read(Deployment, reply, [plan], new(ref outcome));
        }
        catch (BitfieldServerException error)
            when (error.Refusal == Refusal.NoScripts && PlainPlans.CanReplaceScript(plan))
        {
            Abilities.NoteScriptsForbidden();
            return await _plain.ReplaceScriptAsync(plan, cancellationToken).ConfigureAwait(false);
        }

        if (!IsForbidden(outcome))
        {
            return outcome.OrThrow();
        }

        if (shape is null)
        {
            return PlainPlans.IsPlain(plan)
                ? await RunWithoutRangesAsync(plan, cancellationToken).ConfigureAwait(false)
                : outcome.OrThrow();
        }

        // Only a plan that plan.lua goes on to write shows that the shape was at fault.
        outcome = await RunScriptAsync(plan, shape: null, cancellationToken).ConfigureAwait(false);
        if (outcome.Applied)
        {
            shape.NoteForbidden(Deployment.Timers);
        }

        return outcome;
    }

    /// <summary>An ACL that was written for BITFIELD can lack GETRANGE and SETRANGE.</summary>
    private async ValueTask<Outcome> RunWithoutRangesAsync(Plan plan, CancellationToken cancellationToken)
    {
        var outcome = await _plain.RunAsync(plan, cancellationToken).ConfigureAwait(false);
        Abilities.NoteRangesForbidden();
        return outcome;
    }

    [AsyncMethodBuilder(typeof(PoolingAsyncValueTaskMethodBuilder<>))]
    private async ValueTask<Outcome> RunOnSeveralKeysAsync(Plan plan, CancellationToken cancellationToken)
    {
        await PrepareAsync(plan, cancellationToken).ConfigureAwait(false);
        try
        {
            return await sender
                .OutlastMoveAsync(() => RunScriptAsync(plan, ShapeOf(plan), cancellationToken), cancellationToken)
                .ConfigureAwait(false);
        }
        catch (BitfieldServerException error) when (plan.Receipt is not null && MayFollowAppliedAttempt(error))
        {
            throw new BitfieldConnectionException(plan.Key, error.InnerException ?? error);
        }
    }

    /// <summary>
    /// A receipt lets the client resend a plan, so a refusal may be of the last attempt alone. Only
    /// a script that found no receipt can say that none of them ran.
    /// </summary>
    private bool MayFollowAppliedAttempt(BitfieldServerException refusal)
    {
        var wasSent = refusal.InnerException is not RedisCommandException;
        var coalescerSendsAgain = refusal.WaitsForCluster && !sender.Resends;
        return Abilities.ClientRetries && wasSent && !refusal.IsOfTarget && !coalescerSendsAgain;
    }
}
