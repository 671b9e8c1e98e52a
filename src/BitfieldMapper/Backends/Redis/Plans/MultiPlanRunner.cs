using StackExchange.Redis;

namespace BitfieldMapper;

/// <summary>Runs many plans, each by itself, in as few commands as it can.</summary>
internal sealed class MultiPlanRunner(RedisSender sender)
{
    private readonly PlanRunner _single = sender.Plans;

    private Deployment Deployment => sender.Deployment;

    private Abilities Abilities => sender.Abilities;

    /// <summary>A failure is in the outcome of each plan that it touched.</summary>
    public ValueTask<Outcome[]> RunAsync(Plan[] plans, CancellationToken cancellationToken)
    {
        if (plans.Length == 1 || !CanShareCommand(plans))
        {
            return RunSeparatelyAsync(plans, cancellationToken);
        }

        var shapes = Array.ConvertAll(plans, plan => _single.ShapeOf(plan));
        var hasOneShape = shapes[0] is not null && Array.TrueForAll(shapes, shape => shape == shapes[0]);
        if (hasOneShape && HaveOneJournal(plans))
        {
            return RunTogetherAsync(plans, shapes[0], cancellationToken);
        }

        // Plans on one key keep their order in plan.lua. Where the client retries, the coalescer
        // has kept those with receipts apart from the rest.
        return AreKeysDistinct(plans)
            ? RunByShapeAsync(plans, shapes, cancellationToken)
            : RunTogetherAsync(plans, shape: null, cancellationToken);
    }

    /// <summary>Whether no two plans share a key, so that their order does not matter.</summary>
    private static bool AreKeysDistinct(Plan[] plans)
    {
        var planOfKey = new Dictionary<string, int>(plans.Length);
        for (var i = 0; i < plans.Length; i++)
        {
            foreach (ref readonly var target in plans[i].Targets.AsSpan())
            {
                if (!planOfKey.TryAdd(target.Key.Name, i) && planOfKey[target.Key.Name] != i)
                {
                    return false;
                }
            }
        }

        return true;
    }

    /// <summary>For plans of one shape, whose script takes one stream at most.</summary>
    private static bool HaveOneJournal(Plan[] plans) =>
        plans[0].Journal is not { } first || Array.TrueForAll(plans, plan => plan.Journal == first);

    private bool CanShareCommand(Plan[] plans)
    {
        var first = plans[0].Key.Name;
        if (Array.TrueForAll(plans, plan => plan.HasOneKey && plan.Key.Name == first))
        {
            return true;
        }

        var group = Deployment.GroupOf(first);
        if (group is null || !Abilities.GathersKeys)
        {
            return false;
        }

        return !Abilities.IsSharded
            || plans.SelectMany(plan => plan.Targets).All(target => Deployment.GroupOf(target.Key.Name) == group);
    }

    /// <summary>Sends every plan as its own command, in order, and then waits for them all.</summary>
    private async ValueTask<Outcome[]> RunSeparatelyAsync(Plan[] plans, CancellationToken cancellationToken)
    {
        return await Task.WhenAll(Array.ConvertAll(plans, RunAloneAsync)).ConfigureAwait(false);

        async Task<Outcome> RunAloneAsync(Plan plan)
        {
            try
            {
                return await _single.RunAsync(plan, cancellationToken).ConfigureAwait(false);
            }
            catch (Exception error)
            {
                return Outcome.Failed(error);
            }
        }
    }

    private async ValueTask<Outcome[]> RunByShapeAsync(
        Plan[] plans,
        Shape?[] shapes,
        CancellationToken cancellationToken
    )
    {
        // Plans with receipts keep to themselves, because only their script may be resent.
        var groups = Enumerable
            .Range(0, plans.Length)
            .GroupBy(i => (shapes[i], plans[i].Receipt is null, plans[i].Journal));
        var outcomes = new Outcome[plans.Length];
        await Task.WhenAll(groups.Select(group => RunGroupAsync([.. group]))).ConfigureAwait(false);
        return outcomes;

        async Task RunGroupAsync(int[] positions)
        {
            var group = Array.ConvertAll(positions, i => plans[i]);
            var shape = shapes[positions[0]];

            // plan.lua is slower than the ordinary commands that it would replace.
            var staysApart =
                group.Length == 1 || (shape is null && Array.TrueForAll(group, plan => PlainPlans.IsOneCommand(plan)));
            var running = staysApart
                ? RunSeparatelyAsync(group, cancellationToken)
                : RunTogetherAsync(group, shape, cancellationToken);
            foreach (var (position, outcome) in positions.Zip(await running.ConfigureAwait(false)))
            {
                outcomes[position] = outcome;
            }
        }
    }

    private int FindStreamInSlot(Plan[] plans) =>
        Abilities.IsSharded ? Array.FindIndex(plans, plan => plan.Journal is not null) : -1;

    /// <summary>
    /// Plans with a stream wait for a moving slot together. Each would have to wait by itself too,
    /// and those on one key would then lose their order.
    /// </summary>
    private ValueTask<RedisResult> EvaluateAsync(Plan[] plans, Shape? shape, CancellationToken cancellationToken)
    {
        return FindStreamInSlot(plans) is >= 0 and var first ? WaitAsync(plans[first]) : SendAsync();

        ValueTask<RedisResult> SendAsync() =>
            sender.EvaluateAsync(plans[0].Key, PlanScripts.CallFor(sender, plans, shape), cancellationToken);

        async ValueTask<RedisResult> WaitAsync(Plan journaled)
        {
            await _single.PrepareAsync(journaled, cancellationToken).ConfigureAwait(false);
            return await sender.OutlastMoveAsync(SendAsync, cancellationToken).ConfigureAwait(false);
        }
    }

    private async ValueTask<Outcome[]> RunTogetherAsync(Plan[] plans, Shape? shape, CancellationToken cancellationToken)
    {
        var outcomes = new Outcome[plans.Length];
        try
        {
            var reply = await EvaluateAsync(plans, shape, cancellationToken).ConfigureAwait(false);
            PlanReply.Read(Deployment, reply, plans, outcomes);
        }
        catch (BitfieldServerException error)
        {
            // The script never started. The cause may be one plan's key, or the sharing itself.
            // Each plan is then sent alone, here or by its gathering, and only that refusal counts.
            if (error.Refusal == Refusal.NoScripts)
            {
                Abilities.PauseGatheringKeys();
            }
            else if (error.Refusal == Refusal.KeysApart)
            {
                Abilities.StopGatheringKeys();
            }

            var hasWaited = error.Refusal == Refusal.SlotMoving && FindStreamInSlot(plans) >= 0;
            return sender.Resends && !hasWaited
                ? await RunSeparatelyAsync(plans, cancellationToken).ConfigureAwait(false)
                : Array.ConvertAll(plans, _ => Outcome.Failed(error));
        }
        catch (Exception error)
        {
            var cause = (error as BitfieldConnectionException)?.InnerException;
            return Array.ConvertAll(plans, plan =>
                Outcome.Failed(cause is null ? error : RedisErrors.NoResult(plan.Key, cause, Abilities.ClientRetries))
            );
        }

        if (!Array.Exists(outcomes, PlanRunner.IsForbidden))
        {
            return outcomes;
        }

        // The script says that these wrote nothing. Alone, a plan may need other commands.
        int[] forbidden = [.. Enumerable.Range(0, plans.Length).Where(i => PlanRunner.IsForbidden(outcomes[i]))];
        if (Array.Exists(forbidden, i => PlainPlans.IsPlain(plans[i])))
        {
            // Alone it takes no script, and so would never find the shape at fault.
            shape?.NoteForbidden(Deployment.Timers);
        }

        if (sender.Resends)
        {
            var again = await RunSeparatelyAsync(Array.ConvertAll(forbidden, i => plans[i]), cancellationToken)
                .ConfigureAwait(false);
            foreach (var (position, outcome) in forbidden.Zip(again))
            {
                outcomes[position] = outcome;
            }
        }

        return outcomes;
    }
}
