using System.Text;

namespace BitfieldMapper.Tests;

/// <summary>Bytes and their expiry are written together, and the keys of a set expire together.</summary>
public class ExpiryTests
{
    private const long Chunk = 131_008;

    private static readonly TimeSpan Hour = TimeSpan.FromHours(1);

    [Theory]
    [EveryStore]
    public async Task A_permanent_record_stays_permanent_over_an_expiring_one(StoreKind kind)
    {
        var test = await TestStore.OpenAsync(kind);
        var source = new PlayerStatsRepository(test.Store.WithKeyPrefix("old:"));
        await source.SetAsync(2, new(5, 0));
        foreach (var id in new[] { 1, 2 })
        {
            await test.Players.SetAsync(id, new(1, 1));
            await test.Players.ExpireAsync(id, Hour);
        }

        await test.Players.ImportAsync(Lines(1..2, expiresAt: null));
        await source.MigrateAsync(test.Players, player => player);

        Assert.Equal([new(7, 0), new(5, 0)], await test.Players.GetManyAsync([1, 2]));
        Assert.Equal((null, null), (await test.Players.TimeToLiveAsync(1), await test.Players.TimeToLiveAsync(2)));
    }

    [Theory]
    [InlineData("")]
    [InlineData("-@scripting")]
    [Slow]
    public async Task A_cancelled_import_leaves_no_record_without_its_expiry(string acl)
    {
        await using var test = await Proxied.StartAsync(
            "user=app,password=secret",
            $"user app on >secret ~* &* +@all {acl}"
        );
        using var cancelling = new CancellationTokenSource();

        test.Proxy.Interfere = words =>
        {
            if (words.Contains("player:3000:stats"))
            {
                cancelling.Cancel();
            }

            return null;
        };
        // The fixture's short timeout is for faults. Here the cancellation must stop the import,
        // however busy the machine is.
        await using var redis = await StackExchange.Redis.ConnectionMultiplexer.ConnectAsync(
            $"{test.Proxy.Address},user=app,password=secret,asyncTimeout=60000"
        );
        var players = new PlayerStatsRepository(new RedisBitfieldStore(redis.GetDatabase()));
        var importing = players.ImportAsync(
            Lines(0..20_000, DateTimeOffset.UtcNow + Hour),
            cancellationToken: cancelling.Token
        );
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => importing);
        Assert.Matches(@"keys=([1-9]\d*),expires=\1,", await test.Server.AskAsync("INFO keyspace"));
    }

    [Fact]
    public async Task In_memory_no_key_expires_in_the_middle_of_an_update()
    {
        for (var life = 1; life < 12; life++)
        {
            var players = new PlayerStatsRepository(new InMemoryBitfieldStore(new TickingClock()));
            await players.SetAsync(1, new(100, 0));
            await players.ExpireAsync(1, TimeSpan.FromMilliseconds(life));

            await players.UpdateAsync(1, new PlayerStatsUpdate().IncrementGold(-30).IncrementKills(1));
            Assert.Contains(await players.FindAsync(1), new PlayerStats?[] { null, new(70, 1) });
        }
    }

    [Theory]
    [EveryStore]
    public async Task A_day_s_earlier_chunks_take_the_expiry_that_a_later_writer_gives_it(StoreKind kind)
    {
        var test = await TestStore.OpenAsync(kind);
        var today = DateOnly.FromDateTime(test.Now.UtcDateTime);
        await new ActivityLog(test.Store, "log").RecordAsync(1, today);
        await new ActivityLog(test.Store, "log", keepFor: Hour).RecordAsync(Chunk, today);

        var keys = await test.KeysAsync();
        Assert.Equal(3, keys.Length);
        await Assert.AllAsync(keys, async key => Assert.NotNull(await test.Store.TimeToLiveAsync(key)));
    }

    [Fact]
    public async Task No_chunk_outlives_its_index_by_a_moment()
    {
        await using var test = await Proxied.StartAsync();
        var set = new IdSet(test.Store, "set");

        // A slow network sets each command apart from the one before.
        test.Proxy.Interfere = _ =>
        {
            Thread.Sleep(3);
            return null;
        };
        await set.AddAsync(1);
        await set.ExpireAsync(Hour);
        await set.AddAsync(Chunk);

        var moments = await Task.WhenAll(
            new[] { "set:chunks", "set:{0}", "set:{1}" }.Select(key => test.Server.AskAsync($"PEXPIRETIME {key}"))
        );
        Assert.NotEqual(":-1", Assert.Single(moments.Distinct()));
    }

    private static MemoryStream Lines(Range ids, DateTimeOffset? expiresAt)
    {
        var expiry = expiresAt is { } time ? $",\"expiresAt\":\"{time:O}\"" : "";
        var lines = Enumerable
            .Range(ids.Start.Value, ids.End.Value - ids.Start.Value)
            .Select(id =>
                $$"""{"id":{{id}},"fields":{"Gold":7,"Kills":0,"Level":0,"RewardClaimed":false}{{expiry}}}"""
            );
        return new(Encoding.UTF8.GetBytes(string.Join('\n', lines)));
    }

    /// <summary>Moves on a millisecond each time it is read.</summary>
    private sealed class TickingClock : TimeProvider
    {
        private long _now;

        public override DateTimeOffset GetUtcNow() => DateTimeOffset.FromUnixTimeMilliseconds(++_now);
    }
}
