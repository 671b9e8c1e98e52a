namespace BitfieldMapper.Tests.Docs.Journal;

/// <summary>A top-up that the payment provider has confirmed.</summary>
internal sealed record PaidOrder(string Id, int Player, int Gems);

/// <summary>The examples in docs/journal.md for after a restore. RestoreHistoryTests runs them under load.</summary>
public class RecoveryExamples
{
    [Fact]
    public async Task After_a_restore_each_lost_top_up_is_paid_once_and_each_lost_change_is_found()
    {
        await using var server = await Servers.StartOwnAsync();
        await using var redis = await FaultTests.ConnectAsync(server.Address);
        var wallets = new WalletRepository(new RedisBitfieldStore(redis.GetDatabase()));
        PaidOrder[] orders = [.. Enumerable.Range(0, 130).Select(n => new PaidOrder($"order-{n}", n % 100, 10))];
        Assert.Equal(30, await ReplayAsync(wallets, orders[..30]));
        var snapshot = await server.SnapshotAsync();
        Assert.Equal(100, await ReplayAsync(wallets, orders[30..]));
        await new GemPurseRepository(wallets.Store).Gems.SetAsync(1, 5);
        var saved = await wallets.Store.TakeAsync("finance", 131);

        await server.RestoreAsync(snapshot);
        await Claim.UntilAppliedAsync(() => wallets.GetAsync(0));

        // Ten orders are sent again by themselves, ten other players write, and eighty do nothing.
        await ReplayAsync(wallets, orders[30..40]);
        await Task.WhenAll(Enumerable.Range(40, 10).Select(player => wallets.Gems.IncrementAsync(player, 1)));

        Assert.Equal(
            saved[30..130].Select(change => change.Id).Order(),
            (await FindLostAsync(wallets, saved)).Select(change => change.Id).Order()
        );
        Assert.Equal(90, await ReplayAsync(wallets, orders));
        Assert.Equal(0, await ReplayAsync(wallets, orders));
        Assert.Equal(1310, (long)await wallets.Gems.SumAsync());
    }

    [Fact]
    public async Task A_follower_with_options_keeps_what_it_cannot_save()
    {
        var store = new InMemoryBitfieldStore();
        var wallets = new WalletRepository(store);
        await wallets.SetManyAsync(Enumerable.Range(1, 3).Select(id => (id, new Wallet(5, 0))));
        var saved = new List<RecordId>();
        var deadLetters = new DeadLetters();
        using var stop = new CancellationTokenSource(TimeSpan.FromSeconds(30));

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => FollowAsync(stop.Token));

        Assert.Equal([1, 3], saved);
        Assert.Equal([2], deadLetters.Select(change => change.RecordId));

        async Task FollowAsync(CancellationToken stopping)
        {
            // begin-snippet: journal-options
            var options = new JournalFollowerOptions
            {
                MaxChanges = 250,
                SkipAfterFailure = async (change, error, token) =>
                    error is InvalidDataException && await deadLetters.TryKeepAsync(change, error),
            };
            await store.FollowJournalAsync("finance", SaveAsync, options, stopping);
            // end-snippet
        }

        Task SaveAsync(IReadOnlyList<BitfieldChange> changes, CancellationToken token)
        {
            var ids = changes.Select(change => change.RecordId).ToList();
            saved.AddRange(ids.Contains(2) ? throw new InvalidDataException() : ids);
            return saved.Contains(3) ? stop.CancelAsync() : Task.CompletedTask;
        }
    }

    internal static async Task<int> ReplayAsync(WalletRepository wallets, IEnumerable<PaidOrder> recentOrders)
    {
        var keepFor = TimeSpan.FromDays(7);

        // begin-snippet: journal-replay
        var repaid = 0;
        foreach (var order in recentOrders)
        {
            // The very call that paid the order the first time.
            var topUp = new WalletUpdate().IncrementGems(order.Gems).WithNote(order.Id);
            var result = await wallets.UpdateOnceAsync(order.Player, topUp, order.Id, keepFor);
            repaid += result.Applied && !result.Replayed ? 1 : 0;
        }

        // end-snippet
        return repaid;
    }

    internal static async Task<List<BitfieldChange>> FindLostAsync(
        WalletRepository wallets,
        List<BitfieldChange> recentlySaved
    )
    {
        // begin-snippet: journal-lost
        var lost = new List<BitfieldChange>();
        var ofWallets = recentlySaved.Where(change => change.KeyPattern == "wallet:*");
        foreach (var ofPlayer in ofWallets.GroupBy(change => change.RecordId))
        {
            var kept = await wallets.ReadJournalAsync(ofPlayer.Key).Select(change => change.Id).ToHashSetAsync();
            lost.AddRange(ofPlayer.Where(change => !kept.Contains(change.Id)));
        }

        // end-snippet
        return lost;
    }

    private sealed class DeadLetters : List<BitfieldChange>
    {
        public Task<bool> TryKeepAsync(BitfieldChange change, Exception error)
        {
            Assert.IsType<InvalidDataException>(error);
            Add(change);
            return Task.FromResult(true);
        }
    }
}
