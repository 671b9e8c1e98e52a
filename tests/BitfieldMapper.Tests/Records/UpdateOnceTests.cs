namespace BitfieldMapper.Tests;

public class UpdateOnceTests
{
    private static readonly TimeSpan Hour = TimeSpan.FromHours(1);

    private static PlayerStatsUpdate Purchase => new PlayerStatsUpdate().IncrementGold(-10).IncrementKills(1);

    [Theory]
    [EveryStore]
    public async Task A_repeat_returns_the_first_result_whether_applied_or_refused(StoreKind kind)
    {
        var players = (await TestStore.OpenAsync(kind)).Players;
        var refused = await players.UpdateOnceAsync(1, Purchase, "early", Hour);
        Assert.False(await players.ExistsAsync(1));
        await players.Gold.SetAsync(1, 100);

        var results = await Task.WhenAll(
            Enumerable.Range(0, 20).Select(_ => Task.Run(() => players.UpdateOnceAsync(1, Purchase, "order:{1}", Hour)))
        );
        await players.Kills.IncrementAsync(1, 5);

        Assert.All([.. results, await players.UpdateOnceAsync(1, Purchase, "order:{1}", Hour)], result =>
            Assert.Equal(new(new(100, 0), new(90, 1), null), result)
        );
        Assert.Equal(refused with { RefusedBy = "Gold" }, await players.UpdateOnceAsync(1, Purchase, "early", Hour));
        Assert.Equal([(1, new(90, 6))], await players.ScanAsync().ToListAsync());
    }

    [Theory]
    [EveryStore]
    public async Task A_token_belongs_to_one_update_of_one_record_until_it_expires(StoreKind kind)
    {
        var test = await TestStore.OpenAsync(kind);
        var scores = new ScoreRepository(test.Store);
        var once = new ScoreUpdate().IncrementGames(1);
        await scores.UpdateOnceAsync(1, once, "token", Hour);
        await scores.UpdateOnceAsync(2, once, "token", Hour);

        ScoreUpdate[] others =
        [
            new ScoreUpdate().IncrementGames(2),
            new ScoreUpdate().IncrementPoints(1),
            new ScoreUpdate().SetGames(1),
            new ScoreUpdate().RequireGames(0).IncrementGames(1),
        ];
        await Assert.AllAsync(others, other =>
            Assert.ThrowsAsync<BitfieldTokenException>(() => scores.UpdateOnceAsync(1, other, "token", Hour))
        );
        await Assert.ThrowsAsync<ArgumentException>("token", () => scores.UpdateOnceAsync(1, once, "", Hour));
        await Assert.ThrowsAsync<ArgumentException>("token", () =>
            scores.UpdateOnceAsync(1, once, new('x', 1025), Hour)
        );
        await Assert.ThrowsAsync<ArgumentOutOfRangeException>("keepFor", () =>
            scores.UpdateOnceAsync(1, once, "new", TimeSpan.Zero)
        );

        await scores.UpdateOnceAsync(3, once, "brief", TimeSpan.FromMilliseconds(1));
        await test.ElapseAsync(TimeSpan.FromMilliseconds(20));
        await scores.UpdateOnceAsync(3, once, "brief", Hour);
        Assert.Equal([new(0, 1), new(0, 1), new(0, 2)], await scores.GetManyAsync([1, 2, 3]));
    }
}
