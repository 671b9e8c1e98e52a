using System.Runtime.CompilerServices;

namespace BitfieldMapper;

/// <summary>
/// Keeps a bounded number of calls in flight, started in order, so that bulk work neither waits on
/// each round trip nor floods the connection.
/// </summary>
internal static class Pipeline
{
    /// <summary>For commands about one record.</summary>
    public const int SmallCommands = 256;

    /// <summary>For commands that carry a page, a chunk or many keys.</summary>
    public const int LargeCommands = 16;

    /// <summary>
    /// Yields results in the order of the items. However it ends, no call that it started is still running.
    /// </summary>
    public static async IAsyncEnumerable<TResult> SelectAsync<TItem, TResult>(
        IAsyncEnumerable<TItem> items,
        int width,
        Func<TItem, ValueTask<TResult>> call,
        [EnumeratorCancellation] CancellationToken cancellationToken = default
    )
    {
        var inFlight = new Queue<Task<TResult>>();
        try
        {
            await foreach (var item in items.ConfigureAwait(false))
            {
                cancellationToken.ThrowIfCancellationRequested();
                inFlight.Enqueue(call(item).AsTask());
                while (inFlight.Count >= width || inFlight is { Count: > 0 } && inFlight.Peek().IsCompleted)
                {
                    yield return await inFlight.Dequeue().ConfigureAwait(false);
                }
            }

            while (inFlight.Count > 0)
            {
                yield return await inFlight.Dequeue().ConfigureAwait(false);
            }
        }
        finally
        {
            await Task.WhenAll(inFlight.Cast<Task>()).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    public static IAsyncEnumerable<TResult> SelectAsync<TItem, TResult>(
        IEnumerable<TItem> items,
        int width,
        Func<TItem, ValueTask<TResult>> call,
        CancellationToken cancellationToken = default
    ) => SelectAsync(items.ToAsyncEnumerable(), width, call, cancellationToken);

    public static async Task<long> SumAsync<TItem>(
        IEnumerable<TItem> items,
        int width,
        Func<TItem, ValueTask<long>> call,
        CancellationToken cancellationToken
    ) => await SelectAsync(items, width, call, cancellationToken).SumAsync(cancellationToken).ConfigureAwait(false);

    public static Task ForEachAsync<TItem>(
        IEnumerable<TItem> items,
        int width,
        Func<TItem, ValueTask> call,
        CancellationToken cancellationToken
    ) =>
        SumAsync(
            items,
            width,
            async item =>
            {
                await call(item).ConfigureAwait(false);
                return 0;
            },
            cancellationToken
        );

    /// <summary>
    /// Checks a collection before any of it is written. A lazy sequence may be endless or
    /// single-use, so it is checked as it streams.
    /// </summary>
    public static void CheckAhead<T>(IEnumerable<T> items, Action<T> check)
    {
        foreach (var item in IsCollection(items) ? items : [])
        {
            check(item);
        }
    }

    public static bool IsCollection<T>(IEnumerable<T> items) => items is IReadOnlyCollection<T> or ICollection<T>;
}
