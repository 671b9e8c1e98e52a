using System.Runtime.CompilerServices;

namespace BitfieldMapper;

/// <summary>Runs the <see cref="CommonPlans"/>, and plans in bulk.</summary>
internal static class CommonWrites
{
    /// <summary>Writes a missing key, and returns whether it was missing.</summary>
    public static async ValueTask<bool> TryCreateAsync(
        this StoreBackend backend,
        StoreKey key,
        byte[] bytes,
        Expiry expiry,
        CancellationToken cancellationToken
    )
    {
        var outcome = await backend
            .RunAsync(new(key, 0, CommonPlans.Create(bytes, expiry)), cancellationToken)
            .ConfigureAwait(false);
        return outcome.Applied;
    }

    /// <summary>For upkeep: runs any number of plans, each by itself. A failure is in the outcome of each plan that it touched.</summary>
    public static async Task<Outcome[]> RunEachAsync(
        this StoreBackend backend,
        IEnumerable<Plan> plans,
        CancellationToken cancellationToken
    )
    {
        var commands = Plan.InCommands(plans)
            .Select(command => backend.SendQuietlyAsync(new RunPlans(command), cancellationToken).AsTask());
        return [.. (await Task.WhenAll(commands).ConfigureAwait(false)).SelectMany(outcomes => outcomes)];
    }

    /// <summary>The new value, or null where the increment is refused. A refusal creates no key.</summary>
    public static ValueTask<long?> IncrementAsync(
        this StoreBackend backend,
        StoreKey key,
        Operation increment,
        CancellationToken cancellationToken
    ) =>
        CommonPlans.NeedsCheck(key, increment)
            ? IncrementCheckedAsync(backend, CommonPlans.Checked(key, increment), cancellationToken)
            : backend.ExecuteAsync(key, increment, cancellationToken);

    [AsyncMethodBuilder(typeof(PoolingAsyncValueTaskMethodBuilder<>))]
    private static async ValueTask<long?> IncrementCheckedAsync(
        StoreBackend backend,
        Target target,
        CancellationToken cancellationToken
    )
    {
        var outcome = await backend.RunAsync(new([target]), cancellationToken).ConfigureAwait(false);
        return outcome.Applied ? target.Change.Operations[0].Execute(outcome.Found.Span) : null;
    }
}
