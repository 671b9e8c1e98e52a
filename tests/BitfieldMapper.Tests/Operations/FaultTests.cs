using StackExchange.Redis;
using StackExchange.Redis.Availability;

namespace BitfieldMapper.Tests;

[Slow]
public class FaultTests
{
    private static readonly WalletUpdate Purchase = new WalletUpdate()
        .IncrementBalance(-7)
        .RequireBalanceAtLeast(0)
        .IncrementItems(1);

    [Fact]
    public async Task Cut_connections_and_a_killed_server_lose_nothing_acknowledged_and_repeat_nothing()
    {
        await using var server = await Servers.StartOwnAsync("appendonly yes", "appendfsync always");
        await using var redis = await ConnectAsync(server.Address);
        var load = new Load(redis.GetDatabase());
        for (var round = 0; round < 8; round++)
        {
            await load.ProgressAsync();
            if (round % 4 == 3)
            {
                await server.KillAsync();
                await Task.Delay(2200);
                await server.StartAgainAsync();
            }
            else
            {
                await server.AskAsync("CLIENT KILL TYPE normal");
            }
        }

        await load.ProgressAsync();
        await load.StopAndCheckAsync();
        Assert.True(load.Unknown > 0);
    }

    [Fact]
    public async Task A_thousand_purchases_retried_over_lost_replies_are_each_applied_once()
    {
        await using var server = await Servers.StartOwnAsync();
        using var proxy = new LossyProxy(server);
        await using var redis = await ConnectAsync(proxy.Address);
        var wallets = new WalletRepository(new RedisBitfieldStore(redis.GetDatabase()));
        var retries = 0;
        await wallets.SetAsync(1, new(7 * 1500, 0));

        var results = new List<UpdateResult<Wallet>>();
        foreach (var orders in Enumerable.Range(0, 1000).Chunk(100))
        {
            proxy.DropNextReply();
            results.AddRange(await Task.WhenAll(orders.Select(BuyAsync)));
        }

        Assert.InRange(retries, 10, int.MaxValue);
        Assert.Equal(new(7 * 500, 1000), await wallets.GetAsync(1));
        Assert.Equal(Enumerable.Range(1, 1000), results.Select(result => (int)result.After.Items).Order());

        async Task<UpdateResult<Wallet>> BuyAsync(int order)
        {
            for (var attempt = 0; ; attempt++)
            {
                try
                {
                    return await wallets.UpdateOnceAsync(1, Purchase, $"order-{order}", TimeSpan.FromHours(1));
                }
                catch (BitfieldConnectionException) when (attempt < 50)
                {
                    Interlocked.Increment(ref retries);
                }
            }
        }
    }

    [Fact]
    public async Task WithRetry_resends_an_exactly_once_update_and_never_an_increment()
    {
        await using var server = await Servers.StartOwnAsync();
        using var proxy = new LossyProxy(server);
        await using var redis = await ConnectAsync(proxy.Address);
        var wallets = new WalletRepository(new RedisBitfieldStore(redis.GetDatabase().WithRetry()));
        await wallets.SetAsync(1, new(70, 0));
        await wallets.UpdateAsync(1, Purchase);

        Func<Task>[] unsafeToResend =
        [
            () => wallets.Items.IncrementAsync(1, 1),
            () => wallets.UpdateAsync(1, Purchase),
        ];
        foreach (var call in unsafeToResend)
        {
            proxy.DropNextReply();
            Assert.Contains(
                "may or may not have been applied",
                (await Assert.ThrowsAsync<BitfieldConnectionException>(call)).Message
            );
            await Wait.UntilAsync("the client reconnects", () => wallets.ExistsAsync(1));
        }

        proxy.DropNextReply();
        Assert.Equal(new(49, 4), (await wallets.UpdateOnceAsync(1, Purchase, "order", TimeSpan.FromHours(1))).After);
        Assert.Equal(new(49, 4), await wallets.GetAsync(1));
    }

    [Fact]
    public async Task A_timeout_reaches_every_coalesced_and_batched_caller()
    {
        await using var server = await Servers.StartOwnAsync();
        await using var redis = await ConnectAsync(server.Address);
        var players = new PlayerStatsRepository(new RedisBitfieldStore(redis.GetDatabase(), new() { Coalesce = true }));
        var batch = players.CreateBatch();
        for (var i = 0; i < 5000; i++)
        {
            batch.Increment(players.Gold, 2, 1);
        }

        await server.AskAsync("CLIENT PAUSE 60000 WRITE");
        var calls = Enumerable.Range(0, 50).Select(_ => players.Kills.IncrementAsync(1, 1)).ToList();
        var batched = batch.ExecuteAsync();

        // Only the first is sure to have been sent.
        await Assert.ThrowsAsync<BitfieldConnectionException>(() => calls[0]);
        await Assert.AllAsync(calls, async call =>
            Assert.IsAssignableFrom<TimeoutException>(
                (await Assert.ThrowsAnyAsync<BitfieldException>(() => call)).InnerException
            )
        );
        var error = await Assert.ThrowsAsync<BitfieldBatchException>(() => batched);
        Assert.Empty(error.Applied);
        Assert.Equal(Enumerable.Range(0, 5000), error.Unknown.Concat(error.NotSent));
        Assert.InRange(error.Unknown.Count, 1, 999);
        var coalescing = ((RedisBackend)players.Store.Backend).Coalescer!;
        await Wait.UntilAsync("no key is busy", () => Task.FromResult(coalescing.BusyKeys == 0));
    }

    [Fact]
    public async Task At_maxmemory_an_update_is_whole_or_absent_and_the_error_says_why()
    {
        await using var server = await Servers.StartOwnAsync("maxmemory 3mb", "maxmemory-policy noeviction");
        await using var redis = await server.ConnectAsync();
        var atlases = new AtlasRepository(new RedisBitfieldStore(redis.GetDatabase(), new() { Coalesce = true }));

        // More steps than one BITFIELD in the script takes, and the last grows the key, so memory
        // runs out between two writes.
        var update = Enumerable
            .Range(0, 1500)
            .Aggregate(new AtlasUpdate().IncrementVisits(1), (steps, cell) => steps.SetCells(cell, 1))
            .SetLast(9);
        var outcomes = new List<Exception?>();
        for (var id = 0; id < 60; id++)
        {
            outcomes.Add(
                await Record.ExceptionAsync(() =>
                    id % 2 == 0
                        ? atlases.UpdateAsync(id, update)
                        : atlases.UpdateOnceAsync(id, update, "token", TimeSpan.FromHours(1))
                )
            );
            Assert.Equal(
                outcomes[id] is null ? (1, 9) : (0, 0),
                await atlases.GetAsync(id, atlases.Visits, atlases.Last)
            );
        }

        Assert.Null(outcomes[0]);
        Assert.Contains(
            "was refused and not applied. Redis is at its maxmemory limit.",
            Assert.IsType<BitfieldServerException>(outcomes[^1]).Message
        );

        await server.AskAsync("CONFIG SET maxmemory 1");
        var gathered = Enumerable
            .Range(0, 6)
            .Select(i => i % 2 == 0 ? atlases.Last.SetAsync(0, 1) : atlases.Last.GetAsync(0))
            .ToList();
        await Assert.ThrowsAsync<BitfieldServerException>(() => gathered[4]);
        Assert.Equal(9, await gathered[5]);

        Assert.Matches(
            "could not finish.*maxmemory",
            (await Assert.ThrowsAsync<BitfieldServerException>(() => atlases.Store.VerifyServerAsync())).Message
        );
        await server.AskAsync("CONFIG SET maxmemory 0");
        Assert.Equal(0, (await atlases.UpdateOnceAsync(59, update, "token", TimeSpan.FromHours(1))).Before.Visits);
        Assert.Equal(1, await atlases.Visits.GetAsync(59));
    }

    internal static Task<ConnectionMultiplexer> ConnectAsync(string configuration) =>
        ConnectionMultiplexer.ConnectAsync($"asyncTimeout=2000,{configuration}", options =>
        {
            options.HeartbeatInterval = TimeSpan.FromMilliseconds(100);
            options.ReconnectRetryPolicy = new LinearRetry(100);
            options.AbortOnConnectFail = false;
        });
}
