using Microsoft.Extensions.Time.Testing;

namespace BitfieldMapper.Tests;

public class ModifyTests
{
    [Theory]
    [EveryStore]
    public async Task Sixty_four_concurrent_calls_on_one_record_all_succeed(StoreKind kind)
    {
        var players = (await TestStore.OpenAsync(kind)).Players;

        var results = await Task.WhenAll(
            Enumerable
                .Range(0, 64)
                .Select(_ => Task.Run(() => players.ModifyAsync(1, player => player with { Gold = player.Gold + 1 })))
        );

        Assert.Equal(Enumerable.Range(1, 64), results.Select(result => (int)result.After.Gold).Order());
        Assert.Equal(new(64, 0), await players.GetAsync(1));
    }

    [Theory]
    [EveryStore]
    public async Task It_keeps_expiry_unknown_bits_and_neighbours(StoreKind kind)
    {
        var test = await TestStore.OpenAsync(kind);
        var scores = new ScoreRepository(test.Store);
        await test.Store.WriteAsync("player:1:stats", Convert.FromHexString("000000010000000200FF"));
        await test.Players.ExpireAsync(1, TimeSpan.FromHours(1));
        await scores.SetAsync(2, new(5, 5));

        await test.Players.ModifyAsync(1, player => player with { Kills = 9 });
        await scores.ModifyAsync(1, score => score with { Games = 1 });

        Assert.Equal("000000010000000900FF", await test.HexAsync("player:1:stats"));
        Assert.NotNull(await test.Players.TimeToLiveAsync(1));
        Assert.Equal([new(0, 1), new(5, 5)], await scores.GetManyAsync([1, 2]));
    }

    [Fact]
    public async Task A_function_that_changes_nothing_throws_or_overflows_writes_nothing()
    {
        var test = await TestStore.OpenAsync(StoreKind.InMemory);

        Assert.True((await test.Players.ModifyAsync(1, player => player)).Applied);
        await Assert.ThrowsAsync<TimeoutException>(() =>
            test.Players.ModifyAsync(1, _ => throw new TimeoutException())
        );
        await Assert.ThrowsAsync<ArgumentOutOfRangeException>(() =>
            new SlotRepository(test.Store).ModifyAsync(1, slot => slot with { Pair = [16, 0] })
        );
        Assert.Empty(await test.KeysAsync());
    }

    [Fact]
    public async Task A_function_may_change_its_record_in_place()
    {
        var slots = new SlotRepository(new InMemoryBitfieldStore());
        var result = await slots.ModifyAsync(1, slot =>
        {
            slot.Pair[1] = 3;
            return slot;
        });

        Assert.Equal((0, 3, 3), (result.Before.Pair[1], result.After.Pair[1], await slots.Pair.GetAsync(1, 1)));
    }

    [Fact]
    public async Task A_record_that_never_holds_still_ends_in_a_conflict()
    {
        var timers = new FakeTimeProvider();
        var players = new PlayerStatsRepository(new InMemoryBitfieldStore(options: new() { Timers = timers }));
        await Assert.ThrowsAsync<BitfieldConflictException>(() => timers.RunAsync(players.ModifyAsync(1, Disturb)));
        Assert.Equal(new(0, 200), await players.GetAsync(1));

        PlayerStats Disturb(PlayerStats player)
        {
            _ = players.Kills.IncrementAsync(1, 1);
            return player with { Gold = 1 };
        }
    }
}
