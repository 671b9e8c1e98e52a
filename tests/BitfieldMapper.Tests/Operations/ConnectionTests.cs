using StackExchange.Redis;

namespace BitfieldMapper.Tests;

public class ConnectionTests
{
    [Fact]
    public async Task A_batch_or_transaction_is_refused_by_name()
    {
        var database = (await Servers.Shared).Connection.GetDatabase();
        Assert.All<IDatabaseAsync>([database.CreateBatch(), database.CreateTransaction()], wrapper =>
            Assert.Contains(
                "IBatch or ITransaction",
                Assert.Throws<ArgumentException>(() => new RedisBitfieldStore(wrapper)).Message
            )
        );
    }

    [Theory]
    [InlineData("-@scripting", "")]
    [InlineData("", "$EVAL=,$EVALSHA=")]
    public async Task Without_scripts_plain_calls_work_and_the_rest_say_what_they_need(string acl, string commandMap)
    {
        await using var server = await Servers.StartOwnAsync($"user app on >secret ~* &* +@all {acl}");
        await using var redis = await server.ConnectAsync($"user=app,password=secret,{commandMap}");
        var players = new PlayerStatsRepository(new RedisBitfieldStore(redis.GetDatabase()));

        await players.Store.VerifyServerAsync();
        Assert.Equal(5u, await players.Gold.IncrementAsync(1, 5));
        Assert.True((await players.UpdateAsync(1, new PlayerStatsUpdate().IncrementKills(1))).Applied);
        var error = await Assert.ThrowsAsync<BitfieldServerException>(() =>
            players.UpdateAsync(1, new PlayerStatsUpdate().IncrementGold(-1).IncrementKills(1))
        );
        Assert.Contains("these calls need them: updates that can be refused, UpdateOnceAsync", error.Message);
        Assert.Equal(new(5, 1), await players.GetAsync(1));
    }

    [Fact]
    public async Task A_scan_that_is_forbidden_is_an_error()
    {
        await using var server = await Servers.StartOwnAsync("user app on >secret ~* &* +@all -scan");
        await using var redis = await server.ConnectAsync("user=app,password=secret");
        var scan = new PlayerStatsRepository(new RedisBitfieldStore(redis.GetDatabase())).ScanAsync();
        Assert.Contains(
            "'scan'",
            (await Assert.ThrowsAsync<BitfieldServerException>(() => scan.CountAsync().AsTask())).Message
        );
    }

    [Theory]
    [InlineData("follow")]
    [InlineData("scan")]
    [Slow]
    public async Task A_call_that_waits_for_a_clusters_first_connection_sees_every_node(string call)
    {
        const int count = 20;
        var cluster = await Servers.Cluster;
        var prefix = $"{Guid.NewGuid():N}:";
        await new GemPurseRepository(Open(cluster.Connection)).SetManyAsync(
            Enumerable.Range(0, count).Select(id => (id, new GemPurse(Gems: 1)))
        );
        using var proxy = new RespProxy(await cluster.OwnerOfAsync($"{prefix}bitfield:journal"));
        proxy.Interfere = _ => new(Runs: false, Error: null);
        await using var late = await ConnectionMultiplexer.ConnectAsync(
            $"{proxy.Address},abortConnect=false,connectRetry=1,asyncTimeout=60000"
        );
        Assert.False(late.IsConnected);

        var counting = CountAsync(Open(late));
        proxy.Interfere = _ =>
        {
            // The client learns the cluster's shape in more round trips than the call's first takes.
            Thread.Sleep(20);
            return null;
        };

        Assert.Equal(count, await counting);

        BitfieldStore Open(ConnectionMultiplexer redis) =>
            new RedisBitfieldStore(redis.GetDatabase()).WithKeyPrefix(prefix);

        async Task<int> CountAsync(BitfieldStore store) =>
            call == "follow"
                ? (await store.TakeAsync("finance", count)).Count
                : await new GemPurseRepository(store).ScanAsync().CountAsync();
    }

    [Theory]
    [EveryStore]
    public async Task The_server_check_passes_and_cleans_up(StoreKind kind)
    {
        var test = await TestStore.OpenAsync(kind);
        await test.Store.VerifyServerAsync();
        Assert.Empty(await test.KeysAsync());
    }

    [Fact]
    [Slow]
    public async Task The_server_check_catches_Garnet_emptying_a_wallet()
    {
        using var garnet = new TestGarnet();
        await using var redis = await ConnectionMultiplexer.ConnectAsync(garnet.Address);

        var error = await Assert.ThrowsAsync<BitfieldServerException>(() =>
            new RedisBitfieldStore(redis.GetDatabase()).VerifyServerAsync()
        );
        Assert.Matches(
            @"On 51, OVERFLOW FAIL INCRBY u32 3 -999 then GET gave \[nil, 0\].*where Redis gives \[nil, 51\]",
            error.Message
        );
        Assert.Equal(0, (long)await redis.GetDatabase().ExecuteAsync("DBSIZE"));
    }
}
