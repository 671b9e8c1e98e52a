using System.Collections.Concurrent;
using System.Net;
using Microsoft.Data.Sqlite;
using StackExchange.Redis;

namespace BitfieldMapper.Tests;

/// <summary>
/// Kills samples/GameApi while it relays a change to SQLite. A lock on the file, or a proxy before
/// Redis, holds it at the right moment.
/// </summary>
[Slow, AnyServer]
public sealed class LedgerCrashTests : IAsyncLifetime
{
    private const string Prefix = "sample:game:";
    private const string Stream = Prefix + "bitfield:journal";

    private readonly TempFolder _folder = new();
    private RedisProcess _server = null!;
    private ConnectionMultiplexer _redis = null!;
    private RespProxy _proxy = null!;
    private RunningGame? _game;

    private RunningGame Game => _game!;

    private string LedgerPath => _folder.PathOf("ledger.db");

    public async ValueTask InitializeAsync()
    {
        _server = await Servers.StartOwnAsync();
        _redis = await _server.ConnectAsync();
        _proxy = new(_server);
        await RestartAsync();
        await BuyAsync(potions: 1);
        await Wait.UntilAsync("the first purchase is relayed", IsAllAcknowledgedAsync);
    }

    [Fact]
    public async Task A_change_that_was_read_and_not_stored_is_stored_by_the_next_process()
    {
        var scripts = RecordScripts();
        using (var ledger = OpenLedger())
        using (ledger.BeginTransaction(deferred: false))
        {
            await BuyAsync(potions: 2);

            // An idle follower reads all the time. One that only renews its lease is in its function.
            await Wait.UntilAsync("the follower waits for SQLite", () =>
                Task.FromResult(scripts.ToArray() is [.., "hold", "hold"])
            );
            Game.Kill();
        }

        Assert.Equal(["purchase", "read"], scripts.Where(script => script != "hold").TakeLast(2));
        Assert.Equal(2, await _redis.GetDatabase().StreamLengthAsync(Stream));
        Assert.Equal([900], Rows().Select(row => row.Gold));
        await AssertRecoveryAsync();
    }

    [Fact]
    public async Task A_change_that_was_stored_and_not_acknowledged_is_not_stored_again()
    {
        var game = Game;
        var bought = new TaskCompletionSource();
        var killed = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);
        _proxy.Interfere = words =>
        {
            if (ScriptOf(words) != "acknowledge")
            {
                return null;
            }

            // The purchase's own answer may still be on its way.
            bought.Task.Wait(TimeSpan.FromMinutes(1));
            game.Kill();
            killed.TrySetResult();
            return new(Runs: false, Error: null);
        };
        await BuyAsync(potions: 2);
        bought.SetResult();
        await killed.Task.WaitAsync(TimeSpan.FromMinutes(1));

        Assert.Equal([900, 700], Rows().Select(row => row.Gold));
        await AssertRecoveryAsync();
    }

    public async ValueTask DisposeAsync()
    {
        _game?.Dispose();
        _proxy.Dispose();
        await _redis.DisposeAsync();
        await _server.DisposeAsync();
        _folder.Dispose();
    }

    /// <summary>The follower's scripts take a verb, and a purchase names its receipt.</summary>
    private static string? ScriptOf(string[] words)
    {
        if (words[0] is not ("EVAL" or "EVALSHA"))
        {
            return null;
        }

        return words.Any(word => word.Contains(":shop:order-", StringComparison.Ordinal))
            ? "purchase"
            : words.FirstOrDefault(word => word is "read" or "acknowledge" or "hold");
    }

    private ConcurrentQueue<string> RecordScripts()
    {
        var scripts = new ConcurrentQueue<string>();
        _proxy.Interfere = words =>
        {
            if (ScriptOf(words) is { } script)
            {
                scripts.Enqueue(script);
            }

            return null;
        };
        return scripts;
    }

    private async Task AssertRecoveryAsync()
    {
        Assert.False(await IsAllAcknowledgedAsync());

        // The new process stands by until the dead one's lease has run out.
        await RestartAsync();
        await BuyAsync(potions: 3);
        await Wait.UntilAsync("the next process has relayed everything", IsAllAcknowledgedAsync);

        var store = new RedisBitfieldStore(_redis.GetDatabase(), new() { KeyPrefix = Prefix });
        var journal = await store.TakeAsync("witness", count: 3);
        Assert.Equal(journal.Select(change => (change.Id, change.After)), Rows());
        Assert.Equal(
            ["700>400 shop:potions:3", "900>700 shop:potions:2", "1000>900 shop:potions:1"],
            (await Game.HistoryAsync(1, count: 3)).Lines
        );
    }

    private async Task BuyAsync(int potions) =>
        Assert.Equal(HttpStatusCode.OK, await Game.StatusOfAsync($"1/potions?count={potions}", $"order-{potions}"));

    private async Task<bool> IsAllAcknowledgedAsync()
    {
        var database = _redis.GetDatabase();
        var stream = await database.StreamInfoAsync(Stream);
        var follower = Assert.Single(await database.StreamGroupInfoAsync(Stream));
        return stream.LastGeneratedId == follower.LastDeliveredId;
    }

    private async Task RestartAsync()
    {
        _game?.Dispose();
        _game = null;
        _proxy.Interfere = _ => null;
        _game = await RunningGame.StartAsync($"{_proxy.Address},connectTimeout=30000,asyncTimeout=60000", LedgerPath);
    }

    private SqliteConnection OpenLedger()
    {
        // A pool would keep the file open after the test.
        var connection = new SqliteConnection($"Data Source={LedgerPath};Pooling=false");
        connection.Open();
        return connection;
    }

    private List<(string Id, long Gold)> Rows()
    {
        using var ledger = OpenLedger();
        using var select = new SqliteCommand("SELECT id, new_value FROM changes ORDER BY position", ledger);
        using var reader = select.ExecuteReader();
        var rows = new List<(string, long)>();
        while (reader.Read())
        {
            rows.Add((reader.GetString(0), reader.GetInt64(1)));
        }

        return rows;
    }
}
