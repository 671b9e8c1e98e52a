using System.Runtime.CompilerServices;

namespace BitfieldMapper;

/// <summary>
/// Increments that leave a missing key missing when they are refused, which a plain BITFIELD does
/// not.
/// </summary>
internal static class SafeIncrement
{
    /// <summary>
    /// Only an increment that zero cannot take can be refused on a missing key. A key with a full
    /// length is shared or reads the same either way, so whether it exists means nothing.
    /// </summary>
    public static bool NeedsGuard(in StoreKey key, Operation increment) =>
        increment.CanFail && key.FullLength == 0 && !increment.Type.Holds(increment.Value);

    public static Change Guarded(Operation increment)
    {
        var local = increment.MovedBy(-increment.Bytes.Start);
        return new(increment.Bytes, [local], Guard.For([new(local)]));
    }

    /// <summary>The new value, or null where the increment is refused.</summary>
    public static ValueTask<long?> IncrementAsync(
        this StoreBackend backend,
        StoreKey key,
        Operation increment,
        CancellationToken cancellationToken
    ) =>
        NeedsGuard(key, increment)
            ? RunGuardedAsync(backend, key, Guarded(increment), cancellationToken)
            : backend.ExecuteAsync(key, increment, cancellationToken);

    [AsyncMethodBuilder(typeof(PoolingAsyncValueTaskMethodBuilder<>))]
    private static async ValueTask<long?> RunGuardedAsync(
        StoreBackend backend,
        StoreKey key,
        Change change,
        CancellationToken cancellationToken
    )
    {
        var before = await backend
            .ChangeAsync(key, change, cancellationToken)
            .ConfigureAwait(false);
        return change.Operations[0].Execute(before);
    }
}
