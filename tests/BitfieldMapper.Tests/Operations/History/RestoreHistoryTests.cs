using System.Collections.Concurrent;
using BitfieldMapper.Tests.Docs.Journal;

namespace BitfieldMapper.Tests;

/// <summary>
/// Finishes a move while orders are paid and followed, steps a clock, and then restores one node from an older
/// snapshot. BITFIELD_HISTORY_SEEDS sets how many seeds run.
/// </summary>
[Collection<RunsAlone>]
[Slow]
public class RestoreHistoryTests
{
    private const int Players = 40;

    public static TheoryData<int> Histories => [.. Seeds.OfHistory(shift: 1)];

    [Theory]
    [MemberData(nameof(Histories))]
    public async Task What_a_restore_has_undone_is_noticed_and_made_good(int seed)
    {
        await using var site = await Site.StartAsync(seed);
        var random = new Random(seed);
        var store = new RedisBitfieldStore(site.Redis.GetDatabase());
        var (wallets, two, three) = (
            new Docs.Journal.WalletRepository(store),
            new Miner2Repository(store),
            new Miner3Repository(store)
        );
        await new Miner0Repository(store).SetManyAsync(
            Enumerable.Range(0, 300).Select(id => (id, new Miner0(500, 0, [0, 0])))
        );
        await two.EnsureLayoutAsync();

        var orders = new ConcurrentDictionary<string, PaidOrder>();
        var saved = new ConcurrentDictionary<string, BitfieldChange>();
        using var stopPaying = new CancellationTokenSource();
        using var stopFollowing = new CancellationTokenSource();
        var following = store.FollowJournalAsync("finance", SaveAsync, new() { MaxChanges = 5 }, stopFollowing.Token);
        Task[] payers =
        [
            .. Enumerable
                .Range(0, 4)
                .Select(payer => Traffic.CallAsync(PayAsync, new((seed * 1000) + payer), stopPaying.Token)),
        ];
        var node = await site.OwnerOfAsync($"wallet:{random.Next(Players)}");

        await UntilMoreAreSavedAsync();
        var snapshot = await node.SnapshotAsync();
        await Claim.UntilAppliedAsync(() => two.FinishMovesAsync());
        await three.EnsureLayoutAsync();
        await node.StepClockAsync(Site.ClockStep);
        await UntilMoreAreSavedAsync();
        await node.RestoreAsync(snapshot);
        await UntilMoreAreSavedAsync();
        await stopPaying.CancelAsync();
        await Task.WhenAll(payers);

        await Claim.UntilAppliedAsync(() => three.Gold.SumAsync());
        await Assert.ThrowsAsync<BitfieldLayoutException>(() => three.EnsureLayoutAsync());
        await Claim.UntilAppliedAsync(() => two.FinishMovesAsync());
        await three.EnsureLayoutAsync();
        Assert.Equal(300 * 500, await three.Gold.SumAsync());

        Assert.NotEqual(0, await RecoveryExamples.ReplayAsync(wallets, orders.Values));
        Assert.Equal(orders.Values.Sum(order => order.Gems), (long)await wallets.Gems.SumAsync());

        // Without the changes that Redis has lost, the follower's database has each order once.
        await Wait.UntilAsync("the follower has caught up", async () =>
            await store.ListJournalFollowersAsync() is [{ Lag.Ticks: 0 }]
        );
        var lost = await RecoveryExamples.FindLostAsync(wallets, [.. saved.Values]);
        Assert.NotEmpty(lost);
        Assert.Equal(orders.Keys.Order(), saved.Values.Except(lost).Select(change => change.Note).Order());
        Assert.Equal(orders.Count, await store.TrimJournalAsync(TimeSpan.Zero));
        await stopFollowing.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => following);

        Task PayAsync(Random dice)
        {
            var order = new PaidOrder($"{Guid.NewGuid():N}", dice.Next(Players), dice.Next(1, 100));
            orders[order.Id] = order;
            return Claim.UntilAppliedAsync(() => RecoveryExamples.ReplayAsync(wallets, [order]));
        }

        Task SaveAsync(IReadOnlyList<BitfieldChange> changes, CancellationToken _)
        {
            changes.ToList().ForEach(change => saved[change.Id] = change);
            return Task.CompletedTask;
        }

        Task UntilMoreAreSavedAsync()
        {
            var goal = orders.Count + random.Next(40, 80);
            return Wait.UntilAsync("more changes are saved", () => Task.FromResult(saved.Count >= goal));
        }
    }
}
