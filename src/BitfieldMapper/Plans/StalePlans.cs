using System.Runtime.CompilerServices;

namespace BitfieldMapper;

/// <summary>The one loop for work that is planned on a premise, and planned again when that turns out wrong.</summary>
internal static class StalePlans
{
    // Each further attempt needs another writer to have changed the value's place, or the key to have gone again.
    private const int MaxAttempts = 200;

    /// <param name="key">The key that an error names.</param>
    /// <param name="tryAsync">One attempt. If it was stale, it makes way for the next and returns false.</param>
    /// <exception cref="BitfieldConflictException">Every attempt was stale.</exception>
    [AsyncMethodBuilder(typeof(PoolingAsyncValueTaskMethodBuilder))]
    public static async ValueTask RetryAsync(StoreKey key, Func<ValueTask<bool>> tryAsync)
    {
        for (var attempt = 0; attempt < MaxAttempts; attempt++)
        {
            if (await tryAsync().ConfigureAwait(false))
            {
                return;
            }
        }

        throw new BitfieldConflictException(
            key,
            MaxAttempts,
            "A moving value kept changing its place, which ends with deploy 1, or a full server kept evicting a record that was just loaded."
        );
    }
}
