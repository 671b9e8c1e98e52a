using System.Reflection;
using StackExchange.Redis;
using StackExchange.Redis.Availability;

namespace BitfieldMapper.Tests;

/// <summary>
/// Servers differ most in what they let a script do. Each call here is made three times, because a
/// repeated kind of call gets a script of its own.
/// </summary>
public class ScriptedCallTests
{
    private static readonly TimeSpan Hour = TimeSpan.FromHours(1);
    private static readonly DateOnly Today = DateOnly.FromDateTime(DateTime.UtcNow);
    private static readonly KnightUpdate Pay = new KnightUpdate().IncrementGold(-100);

    // Each must give n on its nth run, counted from 0.
    private static readonly Dictionary<string, Func<BitfieldStore, int, Task<long>>> Calls = new()
    {
        ["UpdateOnceAsync"] = async (store, n) =>
            9 - ((await new KnightRepository(store).UpdateOnceAsync(1, Pay, $"{n}", Hour)).After.Gold / 100),
        ["ExecuteOnceAsync"] = async (store, n) =>
            (await Trade(store).ExecuteOnceAsync($"{n}", Hour)).Get<PlayerStats>(1).After.Gold - 1,
        ["a transaction"] = async (store, _) => (await Trade(store).ExecuteAsync()).Get<PlayerStats>(1).After.Gold - 1,
        ["a first write under Initial"] = async (store, n) =>
            await new KnightRepository(store).Gold.IncrementAsync(n, n) - 1000,
        ["a rate limiter that expires"] = async (store, _) =>
            9 - (await new QuotaRepository(store).Calls.TrySpendAsync("key", 1)).Left,
        ["IdMap"] = async (store, n) => await new IdMap(store, "ids", 100).GetOrAddAsync(7_000_000_000 + n),
        ["ActivityLog with keepFor"] = async (store, n) =>
        {
            var log = new ActivityLog(store, "log", keepFor: 48 * Hour);
            await log.RecordAsync(n * 1_000_000, Today);
            return await log.On(Today).CountAsync() - 1;
        },
        ["a dense batch"] = async (store, _) =>
        {
            var scores = new ScoreRepository(store);
            var batch = scores.CreateBatch();
            Enumerable.Range(0, 500).ToList().ForEach(id => batch.Increment(scores.Points, id, 1));
            await batch.ExecuteAsync();
            return await scores.Points.GetAsync(499) - 1;
        },
    };

    public static TheoryData<string> Names => [.. Calls.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public async Task A_call_that_takes_a_script_works_each_time(string name)
    {
        var store = (await TestStore.OpenAsync(StoreKind.Redis)).Store;
        for (var n = 0; n < 3; n++)
        {
            Assert.Equal(n, await Calls[name](store, n));
        }
    }

    [Fact]
    public async Task The_server_check_runs_each_kind_of_script()
    {
        await using var test = await Proxied.StartAsync();
        var loaded = new HashSet<string>();
        test.Proxy.Interfere = words =>
        {
            loaded.UnionWith(words is ["SCRIPT", "LOAD", var text] ? [text] : []);
            return null;
        };
        var fixedScripts = typeof(Script)
            .GetFields(BindingFlags.Public | BindingFlags.Static)
            .Select(field => ((Script)field.GetValue(null)!).Text)
            .ToHashSet();

        await test.Store.WithKeyPrefix("game:").VerifyServerAsync();

        Assert.Superset(fixedScripts, loaded);
        var shapes = loaded.Except(fixedScripts).ToList();
        Assert.Equal([false, true], shapes.Select(text => text.Contains("receipt")).Order());
        Assert.All(shapes, text => Assert.Matches("(?s)'SETRANGE'.*'BITFIELD'.*'PEXPIRE'", text));
        Assert.Equal(":0", await test.Server.AskAsync("DBSIZE"));
    }

    [Fact]
    public async Task The_server_check_fails_if_any_one_script_does()
    {
        const string complaint = "ERR Wrong number of args for redis.acl_check_cmd()";
        await using var test = await Proxied.StartAsync();
        var (scripts, broken) = (0, 0);
        test.Proxy.Interfere = words =>
            Proxied.Scripts.Contains(words[0]) && ++scripts == broken ? new(Runs: false, complaint) : null;
        await test.Store.VerifyServerAsync();
        var all = scripts;

        Assert.Equal(22, all);
        for (broken = 1; broken <= all; broken++)
        {
            scripts = 0;
            var error = await Assert.ThrowsAsync<BitfieldServerException>(() => test.Store.VerifyServerAsync());
            Assert.Contains(complaint, error.Message);
            Assert.Equal(":0", await test.Server.AskAsync("DBSIZE"));
        }
    }

    [Fact]
    public async Task The_server_check_fails_if_a_script_gives_a_wrong_result()
    {
        // On this server, BITOP only counts keys.
        await using var server = await Servers.StartOwnAsync("rename-command BITOP \"\"", "rename-command TOUCH BITOP");
        await using var redis = await server.ConnectAsync();

        var error = await Assert.ThrowsAsync<BitfieldServerException>(() =>
            new RedisBitfieldStore(redis.GetDatabase()).VerifyServerAsync()
        );
        Assert.Contains("gave a wrong result", error.Message);
    }

    [Theory]
    [InlineData("-@scripting")]
    [InlineData("-exists")]
    [InlineData("-setrange -bitop -pexpiretime")]
    public async Task The_server_check_passes_over_scripts_that_an_ACL_forbids(string acl)
    {
        await using var server = await Servers.StartOwnAsync($"user app on >secret ~* &* +@all {acl}");
        await using var redis = await server.ConnectAsync("user=app,password=secret");

        await new RedisBitfieldStore(redis.GetDatabase()).VerifyServerAsync();
        await new RedisBitfieldStore(redis.GetDatabase().WithRetry()).VerifyServerAsync();

        Assert.Equal(":0", await server.AskAsync("DBSIZE"));
    }

    [Theory]
    [InlineData("BITOP")]
    [InlineData("PEXPIRETIME")]
    [InlineData("PEXPIRE")]
    [InlineData("EXISTS")]
    public async Task The_server_check_passes_over_scripts_that_need_a_disabled_command(string command)
    {
        await using var server = await Servers.StartOwnAsync($"rename-command {command} \"\"");
        await using var redis = await server.ConnectAsync();

        await new RedisBitfieldStore(redis.GetDatabase()).VerifyServerAsync();

        Assert.Equal(":0", await server.AskAsync("DBSIZE"));
    }

    [Fact]
    public async Task A_write_that_needs_a_disabled_command_is_refused_whole()
    {
        await using var server = await Servers.StartOwnAsync("rename-command PEXPIRE \"\"");
        await using var redis = await server.ConnectAsync();
        var quotas = new QuotaRepository(new RedisBitfieldStore(redis.GetDatabase()));

        // A shape's script needs PEXPIRE only for a value of another length than its record's.
        await quotas.Store.WriteAsync("quota:longer", new byte[7]);
        foreach (var id in new[] { "missing", "longer", "longer", "longer" })
        {
            var error = await Assert.ThrowsAsync<BitfieldServerException>(() => quotas.Calls.TrySpendAsync(id, 1));
            Assert.Contains("Invalid command", error.Message);
        }

        Assert.Equal(":1", await server.AskAsync("DBSIZE"));
        Assert.Equal(new byte[7], await quotas.Store.ReadAsync("quota:longer"));
    }

    [Fact]
    public async Task The_server_check_passes_each_time_behind_a_proxy_that_ignores_hash_tags()
    {
        Assert.SkipUnless(Twemproxy.IsInstalled, "This test needs nutcracker on PATH.");
        await using var first = await Servers.StartOwnAsync();
        await using var second = await Servers.StartOwnAsync();
        await using var proxy = await Twemproxy.StartAsync(hashTags: false, first, second);
        await using var redis = await ConnectionMultiplexer.ConnectAsync(proxy.Address);
        var store = new RedisBitfieldStore(redis.GetDatabase());

        // Each check has a new key, and half of those lie on another shard than their receipt's
        // name.
        for (var n = 0; n < 30; n++)
        {
            Assert.Null(await Record.ExceptionAsync(() => store.VerifyServerAsync()));
        }
    }

    private static BitfieldTransaction Trade(BitfieldStore store) =>
        store
            .CreateTransaction()
            .Update(new KnightRepository(store), 1, Pay)
            .Update(new PlayerStatsRepository(store), 1, new PlayerStatsUpdate().IncrementGold(1));
}

[BitfieldRecord("quota:{id}", ExpiresAfterSeconds = 36_000, SlidingExpiry = true)]
public record Quota([Bits("u48", 0, Max = 10), Refills(EverySeconds = 3600)] RefillingCount Calls);
