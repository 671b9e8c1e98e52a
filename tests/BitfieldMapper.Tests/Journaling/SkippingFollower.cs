namespace BitfieldMapper.Tests;

internal static class SkippingFollower
{
    /// <summary>Follows until some number of changes are handled or skipped. A delivery with a poison fails.</summary>
    public static async Task<(
        List<IReadOnlyList<BitfieldChange>> Deliveries,
        List<BitfieldChange> Skipped
    )> TakeSkippingAsync(this BitfieldStore store, int count, int maxChanges, Func<BitfieldChange, bool> isPoison)
    {
        var deliveries = new List<IReadOnlyList<BitfieldChange>>();
        var skipped = new List<BitfieldChange>();
        using var stop = new CancellationTokenSource(TimeSpan.FromSeconds(60));
        var options = new JournalFollowerOptions { MaxChanges = maxChanges, SkipAfterFailure = SkipAsync };
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() =>
            store.FollowJournalAsync("finance", HandleAsync, options, stop.Token)
        );
        Assert.Equal(0, count);
        return (deliveries, skipped);

        Task HandleAsync(IReadOnlyList<BitfieldChange> changes, CancellationToken _)
        {
            deliveries.Add(changes.Any(isPoison) ? throw new InvalidDataException() : changes);
            return CountAsync(changes.Count);
        }

        async Task<bool> SkipAsync(BitfieldChange change, Exception error, CancellationToken _)
        {
            Assert.IsType<InvalidDataException>(error);
            skipped.Add(change);
            await CountAsync(1);
            return true;
        }

        Task CountAsync(int more)
        {
            count -= more;
            return count <= 0 ? stop.CancelAsync() : Task.CompletedTask;
        }
    }
}
