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

    public ValueTask<Outcome[]> RunEachAsync(Plan[] plans, CancellationToken cancellationToken)
    {
        if (plans.Length == 1 || !CanShareCommand(plans))
        {
            return backend.RunSeparatelyAsync(plans, cancellationToken);
        }

        var shapes = Array.ConvertAll(plans, plan => ShapeOf(plan));
        if (Array.TrueForAll(shapes, shape => shape == shapes[0]) && shapes[0] is not null)
        {
            return RunTogetherAsync(plans, shapes[0], cancellationToken);
        }

        return RepeatsKey(plans)
            ? RunTogetherAsync(plans, shape: null, cancellationToken)
            : RunByShapeAsync(plans, shapes, cancellationToken);
    }

    private static bool RepeatsKey(Plan[] plans)
    {
        var seen = new HashSet<string>();
        return !plans.SelectMany(plan => plan.Targets).All(target => seen.Add(target.Key.Name));
    }

    private static bool IsForbidden(Outcome outcome) =>
        outcome.Error is BitfieldServerException { Refusal: Refusal.Forbidden };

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
            outcome = PlanReply.Read(reply, plan);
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
        var key = Deployment.ReceiptKeyOf(plan, prefix);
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
        Outcome outcome;
        try
        {
            var reply = await sender
                .OutlastMoveAsync(
                    () => sender.EvaluateAsync(plan.Key, call, cancellationToken),
                    cancellationToken
                )
                .ConfigureAwait(false);
            outcome = PlanReply.Read(reply, plan);
        }
        catch (BitfieldServerException error)
            when (Deployment.MayResend && error.InnerException is not RedisCommandException)
        {
            // The last attempt was refused, but one before it may have run. Only the script, which
            // looks for the receipt first, can say that none did.
            throw new BitfieldConnectionException(plan.Key, error.InnerException ?? error);
        }

        return GivesUpShapes(shape, outcome)
            ? await RunOnceAsync(plan, receipt, cancellationToken).ConfigureAwait(false)
            : outcome.OrThrow();
    }

    /// <summary>For plans on different keys, whose order does not matter.</summary>
    private async ValueTask<Outcome[]> RunByShapeAsync(
        Plan[] plans,
        Shape?[] shapes,
        CancellationToken cancellationToken
    )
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
                ? backend.RunSeparatelyAsync(group, cancellationToken)
                : RunTogetherAsync(group, positions.Key, cancellationToken);
            foreach (var (position, outcome) in positions.Zip(await running.ConfigureAwait(false)))
            {
                outcomes[position] = outcome;
            }
        }
    }

    private async ValueTask<Outcome[]> RunTogetherAsync(
        Plan[] plans,
        Shape? shape,
        CancellationToken cancellationToken
    )
    {
        var outcomes = new Outcome[plans.Length];
        try
        {
            var reply = await sender
                .EvaluateAsync(plans[0].Key, CallFor(plans, shape), cancellationToken)
                .ConfigureAwait(false);
            PlanReply.Read(reply, plans, outcomes);
        }
        catch (BitfieldServerException error)
        {
            // The script never started. The cause may be one plan's key, or the sharing itself.
            if (error.Refusal is Refusal.NoScripts or Refusal.KeysApart)
            {
                Deployment.StopGatheringKeys();
            }

            return sender.Resends
                ? await backend.RunSeparatelyAsync(plans, cancellationToken).ConfigureAwait(false)
                : Array.ConvertAll(plans, _ => Outcome.Failed(error));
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

        if (sender.Resends && Array.Exists(outcomes, IsForbidden))
        {
            // The script says that these wrote nothing. Alone, a plan may need other commands.
            int[] forbidden =
            [
                .. Enumerable.Range(0, plans.Length).Where(i => IsForbidden(outcomes[i])),
            ];
            var again = await backend
                .RunSeparatelyAsync(Array.ConvertAll(forbidden, i => plans[i]), cancellationToken)
                .ConfigureAwait(false);
            foreach (var (position, outcome) in forbidden.Zip(again))
            {
                outcomes[position] = outcome;
            }
        }

        return outcomes;
    }
}
