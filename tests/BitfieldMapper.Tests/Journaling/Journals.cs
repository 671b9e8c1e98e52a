namespace BitfieldMapper.Tests;

/// <summary>Ways to look at a journal.</summary>
internal static class Journals
{
    /// <summary>A store whose journal has one stream even on a cluster, so that all its changes are in order.</summary>
    public static async Task<BitfieldStore> OpenInOneSlotAsync(StoreKind kind) =>
        (await TestStore.OpenAsync(kind)).Store.WithKeyPrefix("{a}:");

    /// <summary>A record's changes, oldest first, as in "Gems 0>500 note".</summary>
    public static async Task<string[]> HistoryAsync(this BitfieldRepository repository, RecordId id) =>
        await repository.ReadJournalAsync(id).Reverse().Select(Show).ToArrayAsync();

    public static string Show(BitfieldChange change)
    {
        var index = change.Index is null ? "" : $"[{change.Index}]";
        return $"{change.Field}{index} {change.Before}>{change.After} {change.Note}".TrimEnd();
    }

    /// <summary>Follows until it has some number of changes, which it acknowledges.</summary>
    public static async Task<List<BitfieldChange>> TakeAsync(this BitfieldStore store, string follower, int count)
    {
        var taken = new List<BitfieldChange>();
        using var stop = new CancellationTokenSource(TimeSpan.FromSeconds(60));
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() =>
            store.FollowJournalAsync(follower, TakeSomeAsync, stop.Token)
        );
        Assert.True(taken.Count >= count, $"Only {taken.Count} of {count} changes came.");
        return taken;

        Task TakeSomeAsync(IReadOnlyList<BitfieldChange> changes, CancellationToken _)
        {
            taken.AddRange(changes);
            return taken.Count >= count ? stop.CancelAsync() : Task.CompletedTask;
        }
    }
}
