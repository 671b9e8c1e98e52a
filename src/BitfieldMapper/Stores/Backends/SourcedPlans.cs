using System.Runtime.CompilerServices;

namespace BitfieldMapper;

/// <summary>Runs plans whose keys have a source. A missing key is a stale premise: it is loaded, and the plan runs again.</summary>
internal static class SourcedPlans
{
    [AsyncMethodBuilder(typeof(PoolingAsyncValueTaskMethodBuilder<>))]
    public static async ValueTask<Outcome> RunAsync(
        StoreBackend backend,
        Plan plan,
        CancellationToken cancellationToken
    )
    {
        var outcome = await AttemptAsync(backend, plan, cancellationToken).ConfigureAwait(false);
        return plan.HasMissed(outcome)
            ? await LoadAndRunAsync(backend, plan, outcome, cancellationToken).ConfigureAwait(false)
            : outcome;
    }

    /// <summary>For a plan that has missed.</summary>
    public static async Task<Outcome> LoadAndRunAsync(
        StoreBackend backend,
        Plan plan,
        Outcome outcome,
        CancellationToken cancellationToken
    )
    {
        await StalePlans.RetryAsync(plan.Key, TryRunAsync).ConfigureAwait(false);
        return outcome;

        async ValueTask<bool> TryRunAsync()
        {
            var loads = plan
                .Targets.Where((target, i) => target.Change.Source is not null && !outcome.Existed(i))
                .Select(target => target.Change.Source!.LoadAsync(target.Key, cancellationToken));
            await Task.WhenAll(loads).ConfigureAwait(false);
            outcome = await AttemptAsync(backend, plan, cancellationToken).ConfigureAwait(false);
            return !plan.HasMissed(outcome);
        }
    }

    [AsyncMethodBuilder(typeof(PoolingAsyncValueTaskMethodBuilder<>))]
    private static async ValueTask<Outcome> AttemptAsync(
        StoreBackend backend,
        Plan plan,
        CancellationToken cancellationToken
    )
    {
        var mayHaveApplied = true;
        try
        {
            var outcome = await backend.RunWithoutLoadingAsync(plan, cancellationToken).ConfigureAwait(false);
            mayHaveApplied = outcome.Applied;
            return outcome;
        }
        finally
        {
            if (mayHaveApplied)
            {
                plan.NoteWritten();
            }
        }
    }
}
