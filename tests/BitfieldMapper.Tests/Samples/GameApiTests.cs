using System.Net;
using static System.Net.HttpStatusCode;

namespace BitfieldMapper.Tests;

/// <summary>The tests share two running games, so each has players of its own.</summary>
[Slow]
public class GameApiTests(GameApiTests.Games games) : IClassFixture<GameApiTests.Games>
{
    public static TheoryData<bool> OnRedis => [false, true];

    [Theory, MemberData(nameof(OnRedis))]
    public async Task A_new_player_has_the_starting_values(bool onRedis)
    {
        Assert.Equal(
            """{"gold":1000,"potions":0,"bestScore":0,"stamina":30,"questsToday":0}""",
            await games.Pick(onRedis).Http.GetStringAsync("/players/1")
        );
    }

    [Theory, MemberData(nameof(OnRedis))]
    public async Task A_purchase_happens_once_for_each_idempotency_key(bool onRedis)
    {
        var game = games.Pick(onRedis);
        var first = await game.PostAsync("2/potions?count=6", "order-1");

        Assert.Equal(OK, first.Status);
        Assert.Equal(first, await game.PostAsync("2/potions?count=6", "order-1"));
        Assert.Equal(UnprocessableEntity, await game.StatusOfAsync("2/potions", "order-1"));
        AssertRefused("Gold", await game.PostAsync("2/potions?count=5", "order-2"));
        Assert.Equal(BadRequest, await game.StatusOfAsync("2/potions"));
        Assert.Equal(BadRequest, await game.StatusOfAsync("2/potions?count=-1", "order-3"));
        Assert.Equal(BadRequest, await game.StatusOfAsync("2/potions", new('k', 2000)));
        Assert.Equal((400, 6), await game.GoodsAsync(2));
    }

    [Theory, MemberData(nameof(OnRedis))]
    public async Task Battles_cost_stamina_and_keep_the_best_score(bool onRedis)
    {
        var game = games.Pick(onRedis);
        foreach (var score in new[] { 5, 9, 7 })
        {
            Assert.Equal(OK, await game.StatusOfAsync($"3/battles?score={score}"));
        }

        AssertRefused("Stamina", await game.PostAsync("3/battles?score=11"));
        Assert.Equal(new(1000, 0, BestScore: 9, Stamina: 0, 0), await game.PlayerAsync(3));
    }

    [Theory, MemberData(nameof(OnRedis))]
    public async Task Three_of_many_concurrent_quests_are_rewarded(bool onRedis)
    {
        var game = games.Pick(onRedis);
        var statuses = await Task.WhenAll(Enumerable.Range(0, 8).Select(_ => game.StatusOfAsync("4/quests")));

        Assert.Equal(3, statuses.Count(status => status == OK));
        AssertRefused("Quests", await game.PostAsync("4/quests"));
        Assert.Equal(new(Gold: 1150, 0, 0, 30, QuestsToday: 3), await game.PlayerAsync(4));
    }

    [Theory, MemberData(nameof(OnRedis))]
    public async Task A_player_who_floods_is_told_to_wait_and_others_are_not(bool onRedis)
    {
        var game = games.Pick(onRedis);
        var responses = await Task.WhenAll(
            Enumerable.Range(0, 100).Select(_ => game.Http.PostAsync("/players/5/quests", null))
        );
        var limited = Array.FindAll(responses, response => response.StatusCode == TooManyRequests);

        Assert.InRange(limited.Length, 1, 80);
        Assert.All(limited, response => Assert.True(response.Headers.RetryAfter!.Delta > TimeSpan.Zero));
        Assert.Equal(OK, await game.StatusOfAsync("6/quests"));
    }

    [Theory, MemberData(nameof(OnRedis))]
    public async Task The_leaderboard_and_a_rank_follow_the_best_scores(bool onRedis)
    {
        var game = games.Pick(onRedis);
        await game.PostAsync("10/battles?score=500");
        await game.PostAsync("11/battles?score=900");
        await game.PostAsync("12/battles?score=900");

        const string third = """{"rank":3,"id":"10","value":500}""";
        await Wait.UntilAsync("the ranking has all three", async () =>
            (await game.Http.GetStringAsync("/leaderboard")).Contains(third)
        );
        Assert.StartsWith(
            """{"entries":[{"rank":1,"id":"11","value":900},{"rank":1,"id":"12","value":900},""",
            await game.Http.GetStringAsync("/leaderboard")
        );
        Assert.StartsWith("""{"entries":[""" + third, await game.Http.GetStringAsync("/leaderboard?skip=2"));
        Assert.Equal(third, await game.Http.GetStringAsync("/players/10/rank"));
        Assert.Equal(NotFound, (await game.Http.GetAsync("/players/13/rank")).StatusCode);
    }

    [Theory, MemberData(nameof(OnRedis))]
    public async Task A_trade_sent_many_times_at_once_happens_once(bool onRedis)
    {
        var game = games.Pick(onRedis);
        await game.PostAsync("21/potions?count=5", "stock");
        var replies = await Task.WhenAll(
            Enumerable.Range(0, 8).Select(_ => game.PostAsync("20/trades?seller=21&potions=2&price=300", "web/deal"))
        );

        const string done = """{"state":"Done"}""";
        Assert.All(replies, reply => Assert.Equal((OK, done), reply));
        Assert.Equal(done, await game.Http.GetStringAsync("/players/20/trades/web/deal"));
        Assert.Equal(
            UnprocessableEntity,
            await game.StatusOfAsync("20/trades?seller=21&potions=2&price=1", "web/deal")
        );
        Assert.Equal((700, 2), await game.GoodsAsync(20));
        Assert.Equal((800, 3), await game.GoodsAsync(21));
    }

    [Theory, MemberData(nameof(OnRedis))]
    public async Task A_refused_trade_leaves_both_players_as_they_were(bool onRedis)
    {
        var game = games.Pick(onRedis);
        await game.PostAsync("23/potions", "stock");

        AssertRefused("BuyerLacksGold", await game.PostAsync("22/trades?seller=23&potions=1&price=1001", "a"));
        AssertRefused("SellerLacksPotions", await game.PostAsync("22/trades?seller=23&potions=2&price=10", "b"));
        Assert.Equal(BadRequest, await game.StatusOfAsync("22/trades?seller=22&potions=1&price=1", "c"));
        Assert.Equal(NotFound, (await game.Http.GetAsync("/players/22/trades/c")).StatusCode);
        Assert.Equal((1000, 0), await game.GoodsAsync(22));
        Assert.Equal((900, 1), await game.GoodsAsync(23));
    }

    [Theory, MemberData(nameof(OnRedis))]
    public async Task The_history_says_where_the_gold_went(bool onRedis)
    {
        var game = games.Pick(onRedis);
        var start = DateTimeOffset.UtcNow.AddSeconds(-1);
        await game.PostAsync("30/potions?count=2", "order");
        await game.PostAsync("30/potions?count=2", "order");
        await game.PostAsync("30/potions?count=200", "refused");
        await game.PostAsync("30/battles?score=1");
        await game.PostAsync("30/quests");
        await game.PostAsync("31/trades?seller=30&potions=1&price=70", "deal");

        var seller = await game.HistoryAsync(30, count: 3);
        var buyer = await game.HistoryAsync(31, count: 1);
        var trade = buyer.Entries[0].Note![..^":pay".Length];
        Assert.Matches(@"^trade:\d+$", trade);
        Assert.Equal([$"1000>930 {trade}:pay"], buyer.Lines);
        Assert.Equal([$"850>920 {trade}:sell", "800>850 quest", "1000>800 shop:potions:2"], seller.Lines);
        Assert.All(seller.Entries, entry => Assert.Equal("Gold", entry.Field));
        Assert.All(seller.Entries, entry => Assert.InRange(entry.At, start, DateTimeOffset.UtcNow));
        Assert.Equal("""{"entries":[],"next":null}""", await game.Http.GetStringAsync("/players/32/history"));
    }

    [Theory, MemberData(nameof(OnRedis))]
    public async Task A_new_entry_does_not_shift_the_next_page_of_a_history(bool onRedis)
    {
        // Each trade is refunded, which makes two entries for one action.
        var game = games.Pick(onRedis);
        for (var price = 1; price <= 11; price++)
        {
            await game.PostAsync($"33/trades?seller=34&potions=1&price={price}", $"deal-{price}");
        }

        var first = await WaitForNewestAsync(before: 989);
        await game.PostAsync("33/quests");
        await WaitForNewestAsync(before: 1000);
        var second = await game.HistoryAsync(33, count: 1, $"?below={first.Next}");

        Assert.Equal(20, first.Entries.Length);
        Assert.Null(second.Next);
        Assert.Equal(
            Enumerable.Range(989, 11).SelectMany(paid => new long[] { 1000, paid }),
            first.Entries.Concat(second.Entries).Select(entry => entry.After)
        );
        Assert.Equal(BadRequest, (await game.Http.GetAsync("/players/33/history?below=x")).StatusCode);

        async Task<RunningGame.HistoryPage> WaitForNewestAsync(long before)
        {
            await Wait.UntilAsync("the last change is relayed", async () =>
                (await game.HistoryAsync(33, count: 1)).Entries[0].Before == before
            );
            return await game.HistoryAsync(33, count: 1);
        }
    }

    [Fact]
    public async Task A_key_used_again_after_its_trade_expired_names_a_new_trade()
    {
        var game = games.Pick(onRedis: true);
        const string trade = "24/trades?seller=25&potions=1&price=10";
        await game.PostAsync("25/potions?count=2", "stock");
        await game.PostAsync(trade, "deal");
        Assert.Matches(@"^:86\d\d\d$", await games.Server.AskAsync("TTL sample:game:trade:24/deal"));
        await games.Server.AskAsync("DEL sample:game:trade:24/deal");

        Assert.Equal(OK, await game.StatusOfAsync(trade, "deal"));
        Assert.Equal((980, 2), await game.GoodsAsync(24));
    }

    [Fact]
    public async Task A_trade_that_may_have_outlived_its_receipts_is_not_run_again()
    {
        var game = games.Pick(onRedis: true);
        const string trade = "26/trades?seller=27&potions=1&price=10";
        await game.PostAsync("27/potions?count=2", "stock");
        await game.PostAsync(trade, "deal");

        // Open since 1970, with a serial that has no receipts.
        await games.Server.AskAsync("BITFIELD sample:game:trade:26/deal SET i64 #2 1 SET u32 192 1 SET u8 264 0");

        Assert.Equal(InternalServerError, await game.StatusOfAsync(trade, "deal"));
        Assert.Equal((990, 1), await game.GoodsAsync(26));
    }

    private static void AssertRefused(string cause, (HttpStatusCode Status, string Body) reply)
    {
        Assert.Equal(Conflict, reply.Status);
        Assert.Contains($" {cause}.", reply.Body);
    }

    public sealed class Games : IAsyncLifetime
    {
        private RunningGame? _inMemory;
        private RunningGame? _onRedis;
        private RedisProcess? _server;

        public RedisProcess Server => _server!;

        public RunningGame Pick(bool onRedis) => onRedis ? _onRedis! : _inMemory!;

        public async ValueTask InitializeAsync()
        {
            _server = await Servers.StartOwnAsync();
            _inMemory = await RunningGame.StartAsync(redis: null);
            _onRedis = await RunningGame.StartAsync(_server.Address);
        }

        public async ValueTask DisposeAsync()
        {
            _inMemory?.Dispose();
            _onRedis?.Dispose();
            if (_server is not null)
            {
                await _server.DisposeAsync();
            }
        }
    }
}
