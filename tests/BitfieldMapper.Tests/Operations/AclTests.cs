using System.Text.RegularExpressions;
using StackExchange.Redis;
using StackExchange.Redis.KeyspaceIsolation;

namespace BitfieldMapper.Tests;

// Two versions of one record share their key.
#pragma warning disable BFM011
[BitfieldRecord("acl-badge:{id}")]
public record Badge([Bits("u8", 0)] byte Rank);

[BitfieldRecord("acl-badge:{id}")]
public record LongerBadge([Bits("u8", 0)] byte Rank, [Bits("u8", 8)] byte Stars);
#pragma warning restore BFM011

/// <summary>The manual's ACL line, and its table of what each call needs.</summary>
public class AclTests
{
    private const string User = "user app on >secret";
    private const string Login = "user=app,password=secret";
    private const string ManualsLine = "+@read +@write +@scripting +@connection +@transaction +info +time";

    private static readonly TimeSpan Hour = TimeSpan.FromHours(1);
    private static readonly DateOnly Today = DateOnly.FromDateTime(DateTime.UtcNow);
    private static readonly PlayerStatsUpdate Pay = new PlayerStatsUpdate().IncrementGold(-1).IncrementKills(1);

    [Fact]
    public async Task The_manual_s_line_allows_every_call()
    {
        await using var server = await Servers.StartOwnAsync($"{User} ~* {ManualsLine}");
        await using var redis = await ConnectAsync(server);
        await MakeEveryCallAsync(redis.GetDatabase(2));
    }

    [Fact]
    [Slow]
    public async Task The_manual_s_line_allows_every_call_on_a_cluster()
    {
        Servers.RequireRedisServer();
        await using var cluster = await RedisCluster.StartAsync(
            $"{User} ~* {ManualsLine} +cluster|nodes +cluster|slots"
        );
        await using var redis = await ConnectAsync(cluster.Nodes[0]);
        await MakeEveryCallAsync(redis.GetDatabase());
    }

    [Fact]
    public async Task The_calls_that_need_scripts_say_so_and_write_nothing()
    {
        await using var server = await Servers.StartOwnAsync($"{User} ~* &* +@all -@scripting");
        await using var redis = await ConnectAsync(server);
        var store = new RedisBitfieldStore(redis.GetDatabase());

        await Assert.AllAsync(ScriptedCalls(store), async call =>
            Assert.Contains("Allow EVAL", (await Assert.ThrowsAsync<BitfieldServerException>(call)).Message)
        );
        Assert.Equal(":0", await server.AskAsync("DBSIZE"));
    }

    [Fact]
    public async Task Recording_a_changed_layout_needs_scripts()
    {
        await using var server = await Servers.StartOwnAsync($"{User} ~* &* +@all -@scripting");
        await using var redis = await ConnectAsync(server);
        var store = new RedisBitfieldStore(redis.GetDatabase());
        await new BadgeRepository(store).EnsureLayoutAsync();

        var error = await Assert.ThrowsAsync<BitfieldServerException>(() =>
            new LongerBadgeRepository(store).EnsureLayoutAsync()
        );
        Assert.Contains("Allow EVAL", error.Message);
    }

    [Fact]
    public async Task A_set_s_expiry_needs_no_scripts()
    {
        await using var server = await Servers.StartOwnAsync($"{User} ~* &* +@all");
        await using var redis = await ConnectAsync(server);
        var set = new IdSet(new RedisBitfieldStore(redis.GetDatabase().WithKeyPrefix("a:")), "set");
        await set.AddManyAsync([1, 1_000_000]);
        await server.AskAsync("ACL SETUSER app -@scripting");

        Assert.True(await set.ExpireAsync(Hour));
        Assert.Contains("keys=3,expires=3", await server.AskAsync("INFO keyspace"));
        Assert.True(await set.ExpireAsync(null));
        Assert.Contains("keys=3,expires=0", await server.AskAsync("INFO keyspace"));

        await server.AskAsync("ACL SETUSER app -pexpiretime");
        Assert.Contains(
            "pexpiretime",
            (await Assert.ThrowsAsync<BitfieldServerException>(() => set.ExpireAsync(Hour))).Message
        );
    }

    [Theory]
    [InlineData("-echo", "$ECHO=")]
    [InlineData("-@scripting", "")]
    public async Task Either_ECHO_or_a_script_reveals_the_client_s_prefix(string acl, string commandMap)
    {
        await using var server = await Servers.StartOwnAsync($"{User} ~* &* +@all {acl}");
        await using var redis = await server.ConnectAsync($"{Login},{commandMap}");
        var players = new PlayerStatsRepository(new RedisBitfieldStore(redis.GetDatabase().WithKeyPrefix("app:")));
        await players.SetAsync(1, new(1, 1));

        Assert.Equal(1, await players.ScanAsync().CountAsync());
    }

    [Theory]
    [InlineData("-time")]
    [InlineData("-@stream")]
    [InlineData("-xadd")]
    [InlineData("-xgroup")]
    [InlineData("-@hash")]
    public async Task The_server_check_passes_without_the_journal_s_commands(string acl)
    {
        await using var server = await Servers.StartOwnAsync($"{User} ~* &* +@all {acl}");
        await using var redis = await ConnectAsync(server);

        await new RedisBitfieldStore(redis.GetDatabase()).VerifyServerAsync();

        Assert.Equal(":0", await server.AskAsync("DBSIZE"));
    }

    [Fact]
    public async Task Checks_need_only_their_own_keys()
    {
        await using var server = await Servers.StartOwnAsync($"{User} ~game:player:* &* +@all");
        await using var redis = await ConnectAsync(server);
        var store = new RedisBitfieldStore(redis.GetDatabase(), new() { KeyPrefix = "game:" });
        var players = new PlayerStatsRepository(store);

        await Assert.ThrowsAsync<BitfieldServerException>(() => store.VerifyServerAsync());
        await Assert.ThrowsAsync<BitfieldServerException>(() => players.EnsureLayoutAsync());
        await server.AskAsync("ACL SETUSER app ~game:bitfield:*");
        await store.VerifyServerAsync();
        await players.EnsureLayoutAsync();
    }

    private static Task<ConnectionMultiplexer> ConnectAsync(RedisProcess server) =>
        ConnectionMultiplexer.ConnectAsync($"{server.Address},{Login},asyncTimeout=60000");

    private static Func<Task>[] ScriptedCalls(BitfieldStore store)
    {
        var players = new PlayerStatsRepository(store);
        var trade = store.CreateTransaction().Update(players, 1, Pay).Update(players, 2, Pay);
        return
        [
            () => players.UpdateAsync(1, Pay),
            () => players.UpdateOnceAsync(1, Pay, "order", Hour),
            () => trade.ExecuteAsync(),
            () => trade.ExecuteOnceAsync("trade", Hour),
            () => players.ModifyAsync(1, player => player with { Level = 3 }),
            () => players.Gold.TryIncrementAsync(1, -1),
            () => new GemPurseRepository(store).Gems.SetAsync(1, 5),
            () => store.ListJournalFollowersAsync(),
            () => new IdSet(store, "set").AddAsync(1),
            () => new ActivityLog(store, "log", keepFor: Hour).RecordAsync(1, Today),
            () => new DayCalendar(store, "days:{id}").UnmarkAsync(1, Today),
        ];
    }

    [Fact]
    public async Task An_import_remembers_that_scripts_are_forbidden()
    {
        const int records = 5000;
        await using var server = await Servers.StartOwnAsync("user app on >secret ~* &* +@all -@scripting");
        await using var redis = await server.ConnectAsync("user=app,password=secret");
        var players = new PlayerStatsRepository(new RedisBitfieldStore(redis.GetDatabase()));
        var source = new PlayerStatsRepository(new InMemoryBitfieldStore());
        await source.SetManyAsync(Enumerable.Range(0, records).Select(id => (id, new PlayerStats((uint)id, 1))));
        using var export = new MemoryStream();
        await source.ExportAsync(export);
        await ImportAsync();

        var refusals = await ImportAsync();

        // Asking which process holds the data takes a script or two.
        Assert.InRange(refusals, 0, 4);
        Assert.Equal(records, await players.CountAsync(player => player.Kills == 1));

        async Task<int> ImportAsync()
        {
            await server.AskAsync("CONFIG RESETSTAT");
            export.Position = 0;
            Assert.Equal(records, await players.ImportAsync(export));
            var errors = Regex.Match(await server.AskAsync("INFO errorstats"), @"NOPERM:count=(\d+)");
            var count = errors.Success ? int.Parse(errors.Groups[1].Value, provider: null) : 0;

            // Only the commands that were in flight at the first refusal share it.
            Assert.InRange(count, 0, records / 2);
            return count;
        }
    }

    private static async Task MakeEveryCallAsync(IDatabase database)
    {
        var store = new RedisBitfieldStore(
            database.WithKeyPrefix("app:"),
            new() { KeyPrefix = "{a}:", Coalesce = true }
        );
        var players = new PlayerStatsRepository(store);
        var scores = new ScoreRepository(store);
        await store.VerifyServerAsync();
        await players.EnsureLayoutAsync();
        await players.SetManyAsync([(1, new(100, 0)), (2, new(100, 0))]);
        foreach (var call in ScriptedCalls(store))
        {
            await call();
        }

        Assert.Equal([new(95, 4, 3), new(98, 2)], await players.GetManyAsync([1, 2]));
        Assert.True(await players.TryCreateAsync(3, new(1, 1)));
        Assert.True(await players.ExpireAsync(3, Hour));
        using var export = new MemoryStream();
        Assert.Equal(3, await players.ExportAsync(export));
        export.Position = 0;
        Assert.Equal(3, await players.ImportAsync(export));
        Assert.Equal(3, await players.MigrateAsync(scores, player => new(player.Gold, 1)));
        Assert.True(await players.DeleteAsync(3));

        Assert.Equal(["Gems 0>5"], await new GemPurseRepository(store).HistoryAsync(1));
        Assert.Single(await store.TakeAsync("reader", 1));
        Assert.Equal(1, await store.TrimJournalAsync(TimeSpan.Zero));
        Assert.True(await store.RemoveJournalFollowerAsync("reader"));

        var batch = scores.CreateBatch();
        batch.Increment(scores.Points, 1, 5);
        await batch.ExecuteAsync();
        Assert.Equal(100u, await scores.Points.GetAsync(1));

        var set = new IdSet(store, "set");
        var day = new ActivityLog(store, "log").On(Today);
        Assert.Equal(1, await (set & day).StoreAsync(new(store, "both")));
        Assert.True(await set.ExpireAsync(Hour));
        Assert.True(await set.DeleteAsync());
        Assert.Equal(9, await store.CombineAsync(BitOperator.Not, "copy", ["player:1:stats"]));
    }
}
