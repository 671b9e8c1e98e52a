using Microsoft.Extensions.Time.Testing;
using StackExchange.Redis.Availability;

namespace BitfieldMapper.Tests;

/// <summary>"Not applied" is said only of a write that did not run.</summary>
public class OutcomeTests
{
    private static readonly TimeSpan Hour = TimeSpan.FromHours(1);
    private static readonly PlayerStatsUpdate Pay = new PlayerStatsUpdate().IncrementGold(-30);

    [Theory]
    [InlineData("upstream failure")]
    [InlineData("ERR Connection timed out")]
    [InlineData("ERR backend for key WRONGTYPE OOM is gone")]
    public async Task An_error_that_is_not_listed_is_an_unknown_outcome(string reply)
    {
        await using var test = await Proxied.StartAsync();
        var players = test.Players;
        test.Proxy.InterfereWithNext(["BITFIELD"], new(Runs: true, reply), new(Runs: true, reply));
        var batch = players.CreateBatch();
        batch.Increment(players.Kills, 1, 1);

        await Assert.ThrowsAsync<BitfieldConnectionException>(() => players.Kills.IncrementAsync(1, 1));
        Assert.Equal([0], (await Assert.ThrowsAsync<BitfieldBatchException>(() => batch.ExecuteAsync())).Unknown);
        Assert.Equal(2u, await players.Kills.GetAsync(1));
    }

    [Theory]
    [InlineData("LOADING Redis is loading the dataset in memory")]
    [InlineData("READONLY You can't write against a read only replica.")]
    [InlineData("CLUSTERDOWN The cluster is down")]
    [InlineData("NOREPLICAS Not enough good replicas to write.")]
    [InlineData("BUSY Redis is busy running a script.")]
    [InlineData("MISCONF Errors writing to the AOF file")]
    [InlineData("MASTERDOWN Link with MASTER is down")]
    [InlineData("OOM command not allowed when used memory > 'maxmemory'.")]
    [InlineData("NOAUTH Authentication required.")]
    [InlineData("WRONGPASS invalid username-password pair or user is disabled.")]
    [InlineData("CROSSSLOT Keys in request don't hash to the same slot")]
    [InlineData("TRYAGAIN Multiple keys request during rehashing of slot")]
    [InlineData("NOSCRIPT No matching script. Please use EVAL.")]
    [InlineData("EXECABORT Transaction discarded because of previous errors.")]
    [InlineData("ERR unknown command 'BITFIELD', with args beginning with: ")]
    [InlineData("ERR wrong number of arguments for 'bitfield' command")]
    [InlineData("ERR syntax error")]
    [InlineData("NOPERM User app has no permissions to access the 'player:wrongtype:stats' key")]
    public async Task A_listed_error_is_a_refusal_whatever_the_key(string reply)
    {
        await using var test = await Proxied.StartAsync();
        test.Proxy.InterfereWithNext(["BITFIELD"], new Interference(Runs: false, reply));

        var error = await Assert.ThrowsAsync<BitfieldServerException>(() =>
            test.Players.Kills.IncrementAsync("wrongtype", 1)
        );
        Assert.Contains("not applied", error.Message);
    }

    [Fact]
    public async Task A_redirect_that_cannot_be_followed_is_a_refusal()
    {
        await using var test = await Proxied.StartAsync();
        var ownAddress = test.Proxy.Address.Split(',')[0];
        test.Proxy.Interfere = words => words[0] == "BITFIELD" ? new(Runs: false, $"MOVED 1 {ownAddress}") : null;
        var timers = new FakeTimeProvider();
        var players = new PlayerStatsRepository(
            new RedisBitfieldStore(test.Redis.GetDatabase(), new() { Timers = timers })
        );

        await Assert.ThrowsAsync<BitfieldServerException>(() => timers.RunAsync(players.Kills.IncrementAsync(1, 1)));
        Assert.Equal(":0", await test.Server.AskAsync("DBSIZE"));
    }

    [Fact]
    public async Task A_delete_of_a_set_that_stops_partway_can_be_repeated()
    {
        await using var test = await Proxied.StartAsync();
        var set = new IdSet(test.Store, "set");
        await set.AddManyAsync([1, 1_000_000]);
        test.Proxy.InterfereWithNext(["SREM"], new Interference(Runs: false, "LOADING now"));

        await Assert.ThrowsAsync<BitfieldServerException>(() => set.DeleteAsync());
        await set.DeleteAsync();
        Assert.Equal(":0", await test.Server.AskAsync("DBSIZE"));
    }

    [Fact]
    public async Task WithRetry_resends_a_transaction_and_believes_a_script_that_found_no_receipt()
    {
        await using var test = await Proxied.StartAsync();
        var store = new RedisBitfieldStore(test.Redis.GetDatabase().WithRetry());
        var players = new PlayerStatsRepository(store);
        var transaction = store.CreateTransaction().Update(players, 1, Pay);
        await players.Gold.SetAsync(1, 100);
        test.Proxy.InterfereWithNext(Proxied.Scripts, Interference.LostReply);

        Assert.True((await transaction.ExecuteOnceAsync("first", Hour)).Applied);
        await test.Server.AskAsync("CONFIG SET maxmemory 1");
        await Assert.ThrowsAsync<BitfieldServerException>(() => transaction.ExecuteOnceAsync("second", Hour));
        Assert.Equal(70u, await players.Gold.GetAsync(1));
    }

    [Fact]
    public async Task A_dense_batch_is_not_sent_again_after_a_proxy_s_error()
    {
        await using var test = await Proxied.StartAsync();
        var scores = new ScoreRepository(test.Store);
        var batch = scores.CreateBatch();
        for (var id = 0; id < 500; id++)
        {
            batch.Increment(scores.Points, id, 10);
        }

        test.Proxy.InterfereWithNext(Proxied.Scripts, Interference.UpstreamFailure);

        Assert.Equal(500, (await Assert.ThrowsAsync<BitfieldBatchException>(() => batch.ExecuteAsync())).Unknown.Count);
        Assert.Equal(10u, await scores.Points.GetAsync(7));
    }

    [Fact]
    public async Task Under_WithRetry_a_refused_last_attempt_does_not_speak_for_the_first()
    {
        await using var test = await Proxied.StartAsync();
        var policy = new RetryPolicy.Builder { MaxAttempts = 2, RetryDelay = TimeSpan.FromMilliseconds(500) };
        var players = new PlayerStatsRepository(new RedisBitfieldStore(test.Redis.GetDatabase().WithRetry(policy)));
        await players.Gold.SetAsync(1, 100);
        test.Proxy.InterfereWithNext(
            Proxied.Scripts,
            Interference.LostReply,
            new(Runs: false, "LOADING Redis is loading the dataset in memory")
        );

        await Assert.ThrowsAsync<BitfieldConnectionException>(() => players.UpdateOnceAsync(1, Pay, "order", Hour));
        Assert.Equal(70u, (await players.UpdateOnceAsync(1, Pay, "order", Hour)).After.Gold);
        Assert.Equal(70u, await players.Gold.GetAsync(1));
    }

    [Theory]
    [InlineData("bitfield")]
    [InlineData("set")]
    [InlineData("get")]
    [InlineData("getrange")]
    public async Task An_ACL_leaves_neither_a_receipt_nor_an_update_alone(string command)
    {
        await using var server = await Servers.StartOwnAsync("user app on >secret ~* &* +@all");
        await using var redis = await server.ConnectAsync("user=app,password=secret");
        var players = new PlayerStatsRepository(new RedisBitfieldStore(redis.GetDatabase()));
        await players.Gold.SetAsync(1, 100);

        await server.AskAsync($"ACL SETUSER app -{command}");
        await Assert.ThrowsAsync<BitfieldServerException>(() => players.UpdateOnceAsync(1, Pay, "order", Hour));
        await server.AskAsync($"ACL SETUSER app +{command}");

        Assert.Equal((":1", 100u), (await server.AskAsync("DBSIZE"), await players.Gold.GetAsync(1)));
        Assert.Equal(70u, (await players.UpdateOnceAsync(1, Pay, "order", Hour)).After.Gold);
        Assert.Equal(70u, await players.Gold.GetAsync(1));
    }

    [Fact]
    public async Task A_reused_token_says_that_the_first_update_stands()
    {
        var players = new PlayerStatsRepository(new InMemoryBitfieldStore());
        await players.UpdateOnceAsync(1, new PlayerStatsUpdate().SetKills(1), "order", Hour);

        var error = await Assert.ThrowsAsync<BitfieldTokenException>(() =>
            players.UpdateOnceAsync(1, new PlayerStatsUpdate().SetKills(2), "order", Hour)
        );
        Assert.Contains("The first update stands", error.Message);
        Assert.DoesNotContain("Use a new token", error.Message);
    }

    [Fact]
    public async Task A_cancelled_write_sends_the_bytes_that_it_was_given()
    {
        await using var server = await Servers.StartOwnAsync();
        await using var redis = await FaultTests.ConnectAsync(server.Address);
        var store = new RedisBitfieldStore(redis.GetDatabase());
        await server.KillAsync();
        await Wait.UntilAsync("the client notices", () => Task.FromResult(!redis.IsConnected));

        using var cancelling = new CancellationTokenSource();
        byte[] buffer = [1, 2, 3];
        var writing = store.WriteAsync("key", buffer, cancelling.Token);
        await cancelling.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => writing);
        Array.Fill(buffer, (byte)9);
        await server.StartAgainAsync();

        await Wait.UntilAsync("the write arrives", async () => await store.ReadAsync("key") is not null);
        Assert.Equal([1, 2, 3], await store.ReadAsync("key"));
    }

    [Fact]
    public async Task The_server_check_names_the_setting_that_changes_a_key_s_type()
    {
        await using var test = await Proxied.StartAsync();
        test.Proxy.Interfere = words =>
            words is ["GET", var key] && key.StartsWith("bitfield:verify", StringComparison.Ordinal)
                ? new(Runs: false, "WRONGTYPE Operation against a key holding the wrong kind of value")
                : null;

        Assert.Contains(
            "bitmap-default-roaring",
            (await Assert.ThrowsAsync<BitfieldServerException>(() => test.Store.VerifyServerAsync())).Message
        );
        Assert.Equal(":0", await test.Server.AskAsync("DBSIZE"));
    }

    [Fact]
    public async Task A_range_too_long_to_hold_is_refused_at_once()
    {
        var array = new PackedArray(new InMemoryBitfieldStore(), "bits", "u1", length: uint.MaxValue);
        var error = await Assert.ThrowsAsync<ArgumentOutOfRangeException>(() => array.GetRangeAsync(0, int.MaxValue));
        Assert.Contains("at most 268435456 cells", error.Message);
    }
}
