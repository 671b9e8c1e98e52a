using System.Runtime.CompilerServices;
using StackExchange.Redis;

namespace BitfieldMapper;

/// <summary>
/// Chooses how a plan travels: as an ordinary command where one will do, else in the script made
/// for its shape, else in plan.lua.
/// </summary>
internal sealed class PlanRunner(RedisSender sender, StoreBackend backend)
{
    private readonly PlainPlans _plain = new(sender);

    // A shape's script writes with SETRANGE, which an ACL written for BITFIELD may lack.
    private bool _shapesAreForbidden;

    private Deployment Deployment => sender.Deployment;

    public ValueTask<Outcome> RunAsync(Plan plan, CancellationToken cancellationToken)
    {
        if (PlainPlans.IsPlain(plan) && PlainPlans.FitsOneCommand(plan) && !IsReadBehindProxy(plan))
        {
            return _plain.RunAsync(plan, cancellationToken);
        }

        if (PlainPlans.IsCreation(plan))
        {
            return _plain.CreateAsync(plan, cancellationToken);
        }

        if (plan.Receipt is { } receipt)
        {
            return RunOnceAsync(plan, receipt, cancellationToken);
        }

        return Deployment.Kind == DeploymentKind.OneServer || plan.HasOneKey
            ? RunScriptAsync(plan, cancellationToken)
            : RunOnShardAsync(plan, cancellationToken);
    }

    public ValueTask<Outcome[]> RunEachAsync(Plan[] plans)
    {
        if (plans.Length == 1 || !CanShareCommand(plans))
        {
            return backend.RunSeparatelyAsync(plans);
        }

        var shapes = Array.ConvertAll(plans, plan => ShapeOf(plan));
        if (Array.TrueForAll(shapes, shape => shape == shapes[0]) && shapes[0] is not null)
        {
            return RunTogetherAsync(plans, shapes[0]);
        }

        return RepeatsKey(plans)
            ? RunTogetherAsync(plans, shape: null)
            : RunByShapeAsync(plans, shapes);
    }

    private static bool RepeatsKey(Plan[] plans)
    {
        var seen = new HashSet<string>();
        return !plans.SelectMany(plan => plan.Targets).All(target => seen.Add(target.Key.Name));
    }

    private static bool IsForbidden(Outcome outcome) =>
        outcome.Error is BitfieldServerException { Refusal: Refusal.Forbidden };

    /// <summary>
    /// Reads the reply that plan.lua describes, which a shape's script gives too.
    /// </summary>
    private static void ReadOutcomes(
        RedisResult reply,
        ReadOnlySpan<Plan> plans,
        Span<Outcome> outcomes
    )
    {
        if (reply.Length > 0)
        {
            foreach (var failure in (RedisResult[])reply[1]!)
            {
                var plan = (int)failure[0] - 1;
                var key = plans[plan].Targets[(int)failure[1] - 1].Key;
                outcomes[plan] = Outcome.Failed(
                    RedisErrors.RefusedInScript(key, (string)failure[2]!)
                );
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

    private static Outcome ReadOutcome(RedisResult reply, Plan plan)
    {
        Outcome outcome = default;
        ReadOutcomes(reply, [plan], new(ref outcome));
        return outcome;
    }

    // It would go as BITFIELD_RO, which twemproxy lacks.
    private bool IsReadBehindProxy(in Plan plan) =>
        !plan.Targets[^1].Change.Writes && Deployment.Kind == DeploymentKind.Proxy;

    private Shape? ShapeOf(in Plan plan) =>
        _shapesAreForbidden ? null : Deployment.Shapes.Find(plan);

    private bool CanShareCommand(Plan[] plans)
    {
        var first = plans[0].Key.Name;
        if (Array.TrueForAll(plans, plan => plan.HasOneKey && plan.Key.Name == first))
        {
            return true;
        }

        var route = Deployment.RouteOf(first);
        if (route is null || !Deployment.GathersKeys)
        {
            return false;
        }

        return Deployment.Kind == DeploymentKind.OneServer
            || plans
                .SelectMany(plan => plan.Targets)
                .All(target => Deployment.RouteOf(target.Key.Name) == route);
    }

    private ScriptCall CallFor(ReadOnlySpan<Plan> plans, Shape? shape)
    {
        var count = 0;
        foreach (var plan in plans)
        {
            count += plan.Targets.Length;
        }

        var keys = new RedisKey[count];
        var next = 0;
        foreach (var plan in plans)
        {
            foreach (ref readonly var target in plan.Targets.AsSpan())
            {
                keys[next++] = sender.NameOf(target.Key);
            }
        }

        var values = shape is null ? PlanMessage.For(plans) : ShapeValues.For(shape, plans);
        return new(shape?.Script ?? Script.Plan, keys, [values], RedisSender.Write);
    }

    [AsyncMethodBuilder(typeof(PoolingAsyncValueTaskMethodBuilder<>))]
    private async ValueTask<Outcome> RunScriptAsync(Plan plan, CancellationToken cancellationToken)
    {
        var shape = ShapeOf(plan);
        Outcome outcome;
        try
        {
            var reply = await sender
                .EvaluateAsync(plan.Key, CallFor([plan], shape), cancellationToken)
                .ConfigureAwait(false);
            outcome = ReadOutcome(reply, plan);
        }
        catch (BitfieldServerException error)
            when (error.Refusal == Refusal.NoScripts && PlainPlans.IsPlain(plan))
        {
            return await _plain.RunAsync(plan, cancellationToken).ConfigureAwait(false);
        }
        catch (BitfieldServerException error)
            when (error.Refusal == Refusal.NoScripts && PlainPlans.IsRestoration(plan))
        {
            return await _plain.RestoreAsync(plan, cancellationToken).ConfigureAwait(false);
        }

        return GivesUpShapes(shape, outcome)
            ? await RunScriptAsync(plan, cancellationToken).ConfigureAwait(false)
            : outcome.OrThrow();
    }

    private bool GivesUpShapes(Shape? shape, Outcome outcome)
    {
        var isForbidden = shape is not null && IsForbidden(outcome);
        _shapesAreForbidden |= isForbidden;
        return isForbidden;
    }

    private async ValueTask<Outcome> RunOnShardAsync(Plan plan, CancellationToken cancellationToken)
    {
        await ProxyShards.RequireOneAsync(sender, plan, cancellationToken).ConfigureAwait(false);
        return await sender
            .OutlastMoveAsync(() => RunScriptAsync(plan, cancellationToken), cancellationToken)
            .ConfigureAwait(false);
    }

    // The receipt makes this the one write that WithRetry may resend.
    [AsyncMethodBuilder(typeof(PoolingAsyncValueTaskMethodBuilder<>))]
    private async ValueTask<Outcome> RunOnceAsync(
        Plan plan,
        Receipt receipt,
        CancellationToken cancellationToken
    )
    {
        await ProxyShards.RequireOneAsync(sender, plan, cancellationToken).ConfigureAwait(false);
        var prefix = await Deployment
            .ClientPrefixAsync(sender, plan.Key, cancellationToken)
            .ConfigureAwait(false);
        var key = receipt.KeyBeside(
            plan.Targets[0],
            prefix,
            onCluster: Deployment.Kind != DeploymentKind.OneServer
        );
        var shape = ShapeOf(plan);
        var plain = CallFor([plan], shape);
        var call = new ScriptCall(
            plain.Script,
            [.. plain.Keys, key.Name],
            [
                .. plain.Values,
                receipt.Fingerprint,
                (long)receipt.KeepFor.TotalMilliseconds,
                receipt.Ending(plan.Targets),
            ],
            CommandFlags.CommandRetryWriteChecked | CommandFlags.DemandMaster
        );
        RedisResult reply;
        try
        {
            reply = await sender
                .OutlastMoveAsync(
                    () => sender.EvaluateAsync(plan.Key, call, cancellationToken),
                    cancellationToken
                )
                .ConfigureAwait(false);
        }
        catch (BitfieldServerException error)
            when (Deployment.MayResend && error.InnerException is not RedisCommandException)
        {
            // The last attempt was refused, but one before it may have run. Only the script, which
            // looks for the receipt first, can say that none did.
            throw new BitfieldConnectionException(plan.Key, error.InnerException ?? error);
        }

        var outcome =
            reply.Length > 0 ? ReadOutcome(reply, plan) : new(applied: true, (byte[])reply!);
        return GivesUpShapes(shape, outcome)
            ? await RunOnceAsync(plan, receipt, cancellationToken).ConfigureAwait(false)
            : outcome.OrThrow();
    }

    /// <summary>For plans on different keys, whose order does not matter.</summary>
    private async ValueTask<Outcome[]> RunByShapeAsync(Plan[] plans, Shape?[] shapes)
    {
        var outcomes = new Outcome[plans.Length];
        var groups = Enumerable.Range(0, plans.Length).GroupBy(i => shapes[i]);
        await Task.WhenAll(groups.Select(RunGroupAsync)).ConfigureAwait(false);
        return outcomes;

        async Task RunGroupAsync(IGrouping<Shape?, int> positions)
        {
            // plan.lua is slower than the ordinary commands that it would replace.
            Plan[] group = [.. positions.Select(i => plans[i])];
            var staysApart =
                group.Length == 1
                || (
                    positions.Key is null
                    && Array.TrueForAll(group, plan => PlainPlans.IsPlain(plan))
                );
            var running = staysApart
                ? backend.RunSeparatelyAsync(group)
                : RunTogetherAsync(group, positions.Key);
            foreach (var (position, outcome) in positions.Zip(await running.ConfigureAwait(false)))
            {
                outcomes[position] = outcome;
            }
        }
    }

    private async ValueTask<Outcome[]> RunTogetherAsync(Plan[] plans, Shape? shape)
    {
        var outcomes = new Outcome[plans.Length];
        try
        {
            var reply = await sender
                .EvaluateAsync(plans[0].Key, CallFor(plans, shape), CancellationToken.None)
                .ConfigureAwait(false);
            ReadOutcomes(reply, plans, outcomes);
        }
        catch (BitfieldServerException error)
        {
            // Nothing ran. The cause may be one plan's key, or the sharing itself.
            if (error.Refusal is Refusal.NoScripts or Refusal.KeysApart)
            {
                Deployment.StopGatheringKeys();
            }

            return await backend.RunSeparatelyAsync(plans).ConfigureAwait(false);
        }
        catch (Exception error)
        {
            var cause = (error as BitfieldConnectionException)?.InnerException;
            return Array.ConvertAll(plans, plan =>
                Outcome.Failed(
                    cause is null ? error : new BitfieldConnectionException(plan.Key, cause)
                )
            );
        }

        if (Array.Exists(outcomes, IsForbidden))
        {
            // Alone, a plan may need other commands.
            int[] forbidden =
            [
                .. Enumerable.Range(0, plans.Length).Where(i => IsForbidden(outcomes[i])),
            ];
            var again = await backend
                .RunSeparatelyAsync(Array.ConvertAll(forbidden, i => plans[i]))
                .ConfigureAwait(false);
            foreach (var (position, outcome) in forbidden.Zip(again))
            {
                outcomes[position] = outcome;
            }
        }

        return outcomes;
    }
}
