using Microsoft.Extensions.DependencyInjection;
using StackExchange.Redis;

namespace BitfieldMapper.Tests.Docs;

/// <summary>The C# in docs/. The assertions hold the values that its comments give.</summary>
public class Examples
{
    private readonly BitfieldStore _store = new InMemoryBitfieldStore();

    [Fact]
    public async Task Records()
    {
        var store = _store;

        // begin-snippet: repository
        var players = new PlayerStatsRepository(store);
        bool created = await players.TryCreateAsync(1, new PlayerStats(Gold: 1000, Kills: 0));

        uint was = await players.Kills.SetAsync(1, 5); // the old value: 0
        uint? left = await players.Gold.TryIncrementAsync(1, -9999); // null: it would go below zero
        var (gold, kills) = await players.GetAsync(1, players.Gold, players.Kills);
        PlayerStats zeros = await players.GetAsync(2); // a missing key reads as zeros
        PlayerStats? none = await players.FindAsync(2); // or as null
        // end-snippet

        // begin-snippet: codec
        byte[] bytes = PlayerStatsCodec.Encode(new PlayerStats(Gold: 51, Kills: 1));
        PlayerStats back = PlayerStatsCodec.Decode(bytes);
        string key = PlayerStatsCodec.Layout.KeyFor(7); // player:7:stats
        string read = PlayerStatsCodec.ReadCommand.ToString(); // GET u32 0 GET u32 32 GET u1 64
        // end-snippet

        Assert.Equal((true, 0u, null, 1000u, 5u, new(0, 0), null), (created, was, left, gold, kills, zeros, none));
        Assert.Equal((new(51, 1), "player:7:stats", "GET u32 0 GET u32 32 GET u1 64"), (back, key, read));
    }

    [Fact]
    public async Task OverflowPolicies()
    {
        var players = new PlayerStatsRepository(_store);

        // begin-snippet: overflow
        // Kills is a u32 with the default policy. Each of these players has none yet.
        uint wrapped = await players.Kills.IncrementAsync(1, -1); // 4294967295
        uint stopped = await players.Kills.IncrementAsync(2, -1, Overflow.Saturate); // 0
        uint? refused = await players.Kills.TryIncrementAsync(3, -1); // null
        // end-snippet

        Assert.Equal((4294967295u, 0u, null), (wrapped, stopped, refused));
    }

    [Fact]
    public void PlainCommands()
    {
        // begin-snippet: to-command
        var kill = new PlayerStatsUpdate().IncrementKills(1).SetRewardClaimed(false);
        string text = kill.ToCommand().ToString(); // INCRBY u32 32 1 SET u1 64 0
        // end-snippet

        Assert.Equal("INCRBY u32 32 1 SET u1 64 0", text);
    }

    [Fact]
    public async Task Coalescing()
    {
        await using var server = await Servers.StartOwnAsync();
        await using var redis = await server.ConnectAsync();

        // begin-snippet: coalescing
        var store = new RedisBitfieldStore(redis.GetDatabase(), new() { Coalesce = true });
        var scores = new ScoreRepository(store);

        // A hundred callers share a few commands, and each gets its own answer, from 1 to 100.
        uint[] totals = await Task.WhenAll(Enumerable.Range(0, 100).Select(_ => scores.Points.IncrementAsync(7, 1)));
        // end-snippet

        Assert.Equal(Enumerable.Range(1, 100), totals.Select(total => (int)total).Order());
    }

    [Fact]
    public async Task Updates()
    {
        var players = new PlayerStatsRepository(_store);
        await players.SetAsync(1, new(0, 10));

        // begin-snippet: update
        // Player 1 has ten kills, and has not claimed the reward.
        var claim = new PlayerStatsUpdate()
            .RequireRewardClaimed(false)
            .RequireKillsAtLeast(10)
            .IncrementGold(100)
            .SetRewardClaimed(true);

        var first = await players.UpdateAsync(1, claim); // Applied, with Before and After
        var second = await players.UpdateAsync(1, claim); // RefusedBy is "RewardClaimed"
        var preview = claim.ApplyTo(new PlayerStats(Gold: 0, Kills: 3)); // no server: RefusedBy is "Kills"
        // end-snippet

        // begin-snippet: try-update
        bool claimed = await players.TryUpdateAsync(1, claim); // false: the reward has been claimed
        // end-snippet

        Assert.False(claimed);

        // begin-snippet: update-once
        var purchase = new PlayerStatsUpdate().IncrementGold(-30);
        var keepFor = TimeSpan.FromHours(24);
        var result = await players.UpdateOnceAsync(1, purchase, "order-8841", keepFor);

        // Takes no more gold, and equals the first result.
        var repeat = await players.UpdateOnceAsync(1, purchase, "order-8841", keepFor);
        // end-snippet

        Assert.Equal(
            (true, "RewardClaimed", "Kills", result, 70u),
            (first.Applied, second.RefusedBy, preview.RefusedBy, repeat, await players.Gold.GetAsync(1))
        );
    }

    [Fact]
    public async Task Transactions()
    {
        var store = _store;
        var players = new PlayerStatsRepository(store);
        var scores = new ScoreRepository(store);
        await players.Gold.SetAsync(1, 100);

        // begin-snippet: transaction
        // Player 1 has 100 gold.
        BitfieldTransactionResult trade = await store
            .CreateTransaction()
            .Update(players, 1, new PlayerStatsUpdate().IncrementGold(-30))
            .Update(players, 2, new PlayerStatsUpdate().IncrementGold(30))
            .Update(scores, 2, new ScoreUpdate().IncrementGames(1))
            .ExecuteAsync(); // or ExecuteOnceAsync("order-8841", TimeSpan.FromHours(24))

        uint left = trade.Get<PlayerStats>(0).After.Gold; // 70
        // end-snippet

        // begin-snippet: modify
        var taxed = await players.ModifyAsync(1, player => player with { Gold = player.Gold * 9 / 10 });
        // end-snippet

        Assert.Equal((70u, 63u), (left, taxed.After.Gold));
    }

    [Fact]
    public async Task ManyRecords()
    {
        var scores = new ScoreRepository(_store);

        // begin-snippet: bulk
        await scores.SetManyAsync(Enumerable.Range(0, 5000).Select(id => (id, new Score(Points: 10, Games: 1))));
        IReadOnlyList<Score> some = await scores.GetManyAsync([3, 1, 2]); // in the order asked

        var points = new Dictionary<long, uint>();
        await foreach (var (id, score) in scores.ScanAsync())
        {
            points[(long)id] = score.Points;
        }
        // end-snippet

        // begin-snippet: batch
        var batch = scores.CreateBatch();
        batch.Increment(scores.Points, 7, 50);
        batch.Increment(scores.Points, 7, 25); // sent with the first, as one increment of 75
        batch.Update(8, new ScoreUpdate().RequireGames(0).SetPoints(0));
        BatchResult done = await batch.ExecuteAsync(); // Refused is [2]: player 8 has a game
        // end-snippet

        Assert.Equal(
            (3, 5000, 10u, 2, 85u),
            (some.Count, points.Count, points[4999], Assert.Single(done.Refused), await scores.Points.GetAsync(7))
        );
    }

    [Fact]
    public async Task Commands()
    {
        var store = _store;

        // begin-snippet: raw
        var command = BitfieldCommand.Parse("INCRBY i8 100 1 OVERFLOW FAIL SET u4 #2 99 GET u4 0");
        var same = new BitfieldCommand().Increment("i8", 100, 1).Set("u4", "#2", 99, Overflow.Fail).Get("u4", 0);
        long?[] remote = await store.ExecuteAsync("key", command); // 1, null, 0

        var bits = new BitString("hello"u8);
        long?[] local = bits.Execute(command); // 1, null, 6
        long ones = bits.Count(BitRange.Bytes(0, 4)); // 21
        long first = bits.Position(true, BitRange.Bits(5, 30)); // 9
        // end-snippet

        Assert.Equal([1, null, 0, 1, null, 6, 21, 9], [.. remote, .. local, ones, first]);
        Assert.Equal($"{command}", $"{same}");
    }

    [Fact]
    public async Task Collections()
    {
        var store = _store;
        var today = DateOnly.FromDateTime(DateTime.UtcNow);

        // begin-snippet: packed-array
        var canvas = new PackedArray(store, "canvas", "u4", length: 1_000_000);
        await canvas.SetAsync(index: 2, 9);
        long[] row = await canvas.GetRangeAsync(start: 0, count: 1000);
        // end-snippet

        // begin-snippet: day-calendar
        var signIns = new DayCalendar(store, "signin:{id}");
        await signIns.MarkAsync(42, today.AddDays(-1));
        await signIns.MarkAsync(42, today);
        int days = await signIns.CountAsync(42, today.AddDays(-29), today); // 2
        int streak = await signIns.StreakAsync(42, today); // 2
        // end-snippet

        // begin-snippet: id-set
        IdSet online = new(store, "online"),
            paying = new(store, "paying"),
            banned = new(store, "banned");
        await online.AddManyAsync([7, 8, 3_999_999_999]);
        await paying.AddManyAsync(Enumerable.Range(0, 100));
        await banned.AddAsync(8);
        long count = await ((online & paying) - banned).CountAsync(); // 1
        // end-snippet

        // begin-snippet: activity-log
        var active = new ActivityLog(store, "active", keepFor: TimeSpan.FromDays(90));
        await active.RecordAsync(42, today.AddDays(-2));
        await active.RecordAsync(42, today);
        long monthly = await active.InMonthOf(today).CountAsync(); // 1
        var retention = await active.RetentionAsync(today.AddDays(-2), periods: 2); // 1, 0, 1
        // end-snippet

        Assert.Equal([9, 2, 2, 1, 1, 1, 0, 1], [row[2], days, streak, count, monthly, .. retention]);
    }

    [Fact]
    public async Task StoredData()
    {
        using var folder = new TempFolder();
        var store = _store;
        var path = folder.PathOf("players.jsonl");
        var players = new PlayerStatsRepository(store);
        var copy = new PlayerStatsRepository(store.WithKeyPrefix("copy:"));
        await players.SetAsync(1, new(51, 1));

        // begin-snippet: layouts
        await players.EnsureLayoutAsync(); // at start-up

        string json = PlayerStatsCodec.Layout.ToJson(); // check this in
        var changes = Layouts.Compare(Layouts.FromJson(json), PlayerStatsV2Codec.Layout);
        bool breaking = changes.Any(change => change.IsBreaking); // true
        // end-snippet

        // begin-snippet: export
        await using var file = File.Create(path);
        await players.ExportAsync(file);
        file.Position = 0;
        await copy.ImportAsync(file);
        // end-snippet

        // begin-snippet: migrate
        var playersV2 = new PlayerStatsV2Repository(store);
        long moved = await players.MigrateAsync(playersV2, old => new PlayerStatsV2(old.Gold, old.Kills));
        // end-snippet

        Assert.Equal(
            (true, new(51, 1), 1, new(51, 1)),
            (breaking, await copy.GetAsync(1), moved, await playersV2.GetAsync(1))
        );
    }

    [Fact]
    public async Task Hosting()
    {
        var services = new ServiceCollection();
        var redis = (await Servers.Shared).Connection;

        // begin-snippet: hosting
        services.AddSingleton<IConnectionMultiplexer>(redis);
        services
            .AddBitfieldMapper(options => options.Coalesce = true)
            .AddRepository<PlayerStatsRepository>()
            .AddRepository<ScoreRepository>();
        // end-snippet

        // begin-snippet: store-options
        var store = new RedisBitfieldStore(redis.GetDatabase(), new() { KeyPrefix = "game:", Coalesce = true });
        var season = store.WithKeyPrefix("season:3:");
        // end-snippet

        await using var provider = services.BuildServiceProvider();
        Assert.Equal(
            (true, "game:season:3:"),
            (
                provider.GetRequiredService<ScoreRepository>().Store.Backend is RedisBackend { Coalescer: not null },
                season.KeyPrefix
            )
        );
    }
}
