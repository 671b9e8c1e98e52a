namespace BitfieldMapper.Tests;

/// <summary>A token that was live before a migration never applies after it.</summary>
[Collection<RunsAlone>]
public class MigratedTokenTests
{
    private const string Applied = "The first call was applied";
    private const string Refused = "The first call was refused";
    private const string Unknown = "The first call may have been applied";

    private static readonly TimeSpan Hour = TimeSpan.FromHours(1);

    private static readonly string[] OddTexts =
    [
        "order:1",
        "{a}",
        "{",
        "}{}",
        "once",
        ":once:",
        "a:stats:once:{7}:0:b",
        "0:b:12",
        "%7B%3A%25",
        "*?[\\\n金",
    ];

    private static PlayerStatsUpdate Gift => new PlayerStatsUpdate().IncrementGold(5);

    private static PlayerStatsUpdate Pay => new PlayerStatsUpdate().IncrementGold(-5);

    private static ScoreUpdate Prize => new ScoreUpdate().IncrementPoints(5);

    [Theory]
    [EveryStore]
    public async Task A_token_follows_its_record_between_keys_and_pages(StoreKind kind)
    {
        var test = await TestStore.OpenAsync(kind);
        var keyed = new PlayerStatsRepository(test.Store.WithKeyPrefix("keyed:"));
        var scores = new ScoreRepository(test.Store);
        var slots = new SlotRepository(test.Store);
        var last = new PlayerStatsRepository(test.Store.WithKeyPrefix("last:"));
        int[] ids = [0, 7, 999, 2501];
        foreach (var id in ids)
        {
            await test.Players.UpdateOnceAsync(id, Gift, $"first-{id}", Hour);
        }

        await test.Players.MigrateAsync(keyed, old => old);
        await keyed.MigrateAsync(scores, old => new(old.Gold, 0));
        foreach (var id in ids)
        {
            await scores.UpdateOnceAsync(id, Prize, $"packed-{id}", Hour);
        }

        await scores.MigrateAsync(slots, old => new(0, old.Points, [0, 0]));
        await slots.MigrateAsync(last, old => new((uint)old.Wide, 0));

        var widen = new SlotUpdate().IncrementWide(5);
        foreach (var id in ids)
        {
            await IsSpentAsync(keyed.UpdateOnceAsync(id, Gift, $"first-{id}", Hour));
            await IsSpentAsync(scores.UpdateOnceAsync(id, Prize, $"first-{id}", Hour));
            await IsSpentAsync(slots.UpdateOnceAsync(id, widen, $"packed-{id}", Hour));
            await IsSpentAsync(last.UpdateOnceAsync(id, Gift, $"first-{id}", Hour));
            await IsSpentAsync(last.UpdateOnceAsync(id, Gift, $"packed-{id}", Hour));
        }

        Assert.All(await last.GetManyAsync(ids), player => Assert.Equal(10u, player.Gold));

        // A token belongs to one record, and not to its neighbours in a page.
        Assert.Equal(5u, (await scores.UpdateOnceAsync(8, Prize, "first-7", Hour)).After.Points);
        Assert.Equal(15u, (await last.UpdateOnceAsync(0, Gift, "packed-7", Hour)).After.Gold);
    }

    [Theory]
    [InlineData(StoreKind.Redis, "", StoreKind.Cluster, "")]
    [InlineData(StoreKind.Cluster, "", StoreKind.Wrapped, "")]
    [InlineData(StoreKind.Wrapped, "{tag}", StoreKind.InMemory, "{}")]
    [InlineData(StoreKind.InMemory, "{", StoreKind.Coalescing, "{tag}")]
    [InlineData(StoreKind.Cluster, "{}", StoreKind.Cluster, "{")]
    [InlineData(StoreKind.Cluster, "{", StoreKind.Redis, "{}")]
    [InlineData(StoreKind.Redis, "a:once:", StoreKind.Cluster, "{}")]
    [Slow]
    public async Task Any_id_and_token_reach_another_store(
        StoreKind from,
        string oldPrefix,
        StoreKind to,
        string newPrefix
    )
    {
        var old = await OpenAsync(from, "old:" + oldPrefix);
        var next = await OpenAsync(to, "new:" + newPrefix);
        var calls = OddTexts.SelectMany(id => OddTexts.Select(token => (id, token))).ToList();
        await Task.WhenAll(calls.Select(call => old.UpdateOnceAsync(call.id, Gift, call.token, Hour)));

        Assert.Equal(OddTexts.Length, await old.MigrateAsync(next, player => player));

        await Task.WhenAll(calls.Select(call => IsSpentAsync(next.UpdateOnceAsync(call.id, Gift, call.token, Hour))));
        Assert.All(await next.ScanAsync().ToListAsync(), found => Assert.Equal(new(50, 0), found.Item2));

        static async Task<PlayerStatsRepository> OpenAsync(StoreKind kind, string prefix) =>
            new((await TestStore.OpenAsync(kind)).Store.WithKeyPrefix(prefix));
    }

    [Theory]
    [EveryStore]
    public async Task The_error_says_what_the_receipt_knew_of_the_first_call(StoreKind kind)
    {
        var store = (await TestStore.OpenAsync(kind)).Store.WithKeyPrefix("{a}:");
        var old = new PlayerStatsRepository(store);
        var between = new PlayerStatsRepository(store.WithKeyPrefix("between:"));
        var next = new PlayerStatsRepository(store.WithKeyPrefix("new:"));
        var wallets = new WalletRepository(store);
        await old.UpdateOnceAsync(1, Gift, "short", Hour);
        await old.UpdateOnceAsync(1, Gift.RequireExists(), "long", Hour);
        await old.UpdateOnceAsync(2, Gift.RequireExists(), "missing", Hour);
        await old.UpdateOnceAsync(3, Gift, "deleted", Hour);
        await old.DeleteAsync(3);
        await TradeAsync(old, 1, "trade");
        await TradeAsync(old, 4, "poor");
        await TradeFromWalletAsync(old);

        await old.MigrateAsync(between, player => player);
        await between.MigrateAsync(next, player => player);

        await IsSpentAsync(next.UpdateOnceAsync(1, Gift, "short", Hour), Unknown);
        await IsSpentAsync(next.UpdateOnceAsync(1, Gift.RequireExists(), "long", Hour), Applied);
        await IsSpentAsync(next.UpdateOnceAsync(2, Gift.RequireExists(), "missing", Hour), Refused);
        await IsSpentAsync(next.UpdateOnceAsync(3, Gift, "deleted", Hour), Unknown);
        await IsSpentAsync(TradeAsync(next, 1, "trade"), Applied);
        await IsSpentAsync(TradeAsync(next, 4, "poor"), Refused);

        // This receipt stays with the wallet, and its fingerprint has the old key.
        await Assert.ThrowsAsync<BitfieldTokenException>(() => TradeFromWalletAsync(next));
        Assert.Equal(
            [(1, 5u), (9, 10u)],
            (await next.ScanAsync().ToListAsync()).Select(found => ((int)(long)found.Item1, found.Item2.Gold)).Order()
        );

        Task TradeAsync(PlayerStatsRepository players, int payer, string token) =>
            store
                .CreateTransaction()
                .Update(players, payer, Pay)
                .Update(wallets, 1, new WalletUpdate().IncrementItems(1))
                .Update(players, 9, Gift)
                .ExecuteOnceAsync(token, Hour);

        Task TradeFromWalletAsync(PlayerStatsRepository players) =>
            store
                .CreateTransaction()
                .Update(wallets, 1, new WalletUpdate().IncrementItems(1))
                .Update(players, 9, Gift)
                .ExecuteOnceAsync("second", Hour);
    }

    [Theory]
    [EveryStore]
    public async Task A_receipt_keeps_its_life_and_never_replaces_the_target_s_own(StoreKind kind)
    {
        var test = await TestStore.OpenAsync(kind);
        var scores = new ScoreRepository(test.Store);
        await test.Players.UpdateOnceAsync(1, Gift, "old", Hour);
        await test.Players.UpdateOnceAsync(1, Gift, "expired", TimeSpan.FromMilliseconds(1));
        await test.Players.UpdateOnceAsync(1, Gift, "both", Hour);
        await test.Players.UpdateOnceAsync("no page takes this id", Pay, "refused", Hour);
        await test.PutHashAsync("player:1:stats:once:{1}:0:foreign");
        var first = await scores.UpdateOnceAsync(1, Prize, "both", Hour);
        await test.ElapseAsync(TimeSpan.FromMilliseconds(50));

        await test.Players.MigrateAsync(scores, old => new(old.Gold, 0));
        await test.Players.MigrateAsync(scores, old => new(old.Gold, 0));

        var receipts = Array.FindAll(await test.KeysAsync(), key =>
            key.StartsWith("scores:0:once:", StringComparison.Ordinal)
        );
        Assert.Equal(["8:both", "8:old"], receipts.Select(key => key.Split("}:")[1]));
        Assert.Equal("migrated receipt?"u8.ToArray(), await test.Store.ReadAsync(receipts[1]));
        Assert.InRange((await test.Store.TimeToLiveAsync(receipts[1]))!.Value.TotalSeconds, 3500, 3599.96);
        Assert.Equal(first, await scores.UpdateOnceAsync(1, Prize, "both", Hour));
        Assert.Equal(20u, (await scores.UpdateOnceAsync(1, Prize, "expired", Hour)).After.Points);
    }

    [Fact]
    public async Task Receipts_that_a_failover_loses_are_written_again()
    {
        await using var test = await Proxied.StartAsync();
        await using var heir = await Servers.StartOwnAsync();
        var old = await PayEachAsync(new InMemoryBitfieldStore().WithKeyPrefix("old:"), count: 1000);
        var writes = 0;
        test.Proxy.Interfere = words =>
        {
            if (words is ["SET", var key, ..] && key.Contains(":once:") && ++writes == 500)
            {
                test.Proxy.Server = heir;
            }

            return null;
        };

        await old.MigrateAsync(test.Players, player => player);

        Assert.Same(heir, test.Proxy.Server);
        await AreSpentAsync(test.Players, count: 1000);
    }

    [Fact]
    public async Task Receipts_that_seem_missing_during_a_failover_are_read_again()
    {
        await using var test = await Proxied.StartAsync();
        await using var empty = await Servers.StartOwnAsync();
        await using var heir = await Servers.StartReplicaAsync(test.Server);
        var old = await PayEachAsync(test.Store, count: 200);
        await test.Server.WaitForAsync(heir);
        await heir.AskAsync("REPLICAOF NO ONE");
        var next = new PlayerStatsRepository(new InMemoryBitfieldStore().WithKeyPrefix("new:"));

        // For a moment, the address leads to a server that has no data.
        var reads = 0;
        test.Proxy.Interfere = words =>
        {
            if (words is ["GET", var key] && key.Contains(":once:") && ++reads is 50 or 150)
            {
                test.Proxy.Server = reads == 50 ? empty : heir;
            }

            return null;
        };
        await old.MigrateAsync(next, player => player);

        Assert.Same(heir, test.Proxy.Server);
        await AreSpentAsync(next, count: 200);
    }

    [Fact]
    [Slow, AnyServer]
    public async Task Memory_does_not_grow_with_the_receipts()
    {
        const int receipts = 30_000;
        await using var server = await Servers.StartOwnAsync();
        await using var redis = await server.ConnectAsync();
        var store = new RedisBitfieldStore(redis.GetDatabase(), new() { Coalesce = true });
        var old = new PlayerStatsRepository(store);
        foreach (var some in Enumerable.Range(0, receipts).Chunk(200))
        {
            await Task.WhenAll(some.Select(i => old.UpdateOnceAsync(1, Gift, $"{i}".PadRight(1000), Hour)));
        }

        var before = GC.GetTotalMemory(forceFullCollection: true);
        var migration = old.MigrateAsync(new ScoreRepository(store), player => new(player.Gold, 0));
        var most = before;
        while (await Task.WhenAny(migration, Task.Delay(200)) != migration)
        {
            GC.Collect();
            most = Math.Max(most, GC.GetTotalMemory(forceFullCollection: false));
        }

        // The receipts' names alone take 60 MB.
        await migration;
        Assert.InRange(most - before, 0, 30 << 20);
        Assert.Equal($":{(2 * receipts) + 3}", await server.AskAsync("DBSIZE"));
    }

    [Fact]
    public async Task Pages_up_to_a_MaxId_need_no_SCAN_but_their_receipts_do()
    {
        await using var server = await Servers.StartOwnAsync(
            "user app on >secret ~ledger:* ~scores:* ~new:scores:* &* +@all"
        );
        await using var redis = await server.ConnectAsync("user=app,password=secret");
        var store = new RedisBitfieldStore(redis.GetDatabase());
        var old = new BoundedLedgerRepository(store);
        var found = new ScoreRepository(store);
        var blind = new ScoreRepository(store.WithKeyPrefix("new:"));
        await old.UpdateOnceAsync(12, new BoundedLedgerUpdate().IncrementPoints(5), "prize", Hour);

        await old.MigrateAsync(found, ledger => new(ledger.Points, 0));
        await server.AskAsync("ACL SETUSER app -scan");
        await old.MigrateAsync(blind, ledger => new(ledger.Points, 0));

        await IsSpentAsync(found.UpdateOnceAsync(12, Prize, "prize", Hour));
        Assert.Equal(5u, (await blind.UpdateOnceAsync(12, Prize, "prize", Hour)).Before.Points);
    }

    private static async Task<PlayerStatsRepository> PayEachAsync(BitfieldStore store, int count)
    {
        var players = new PlayerStatsRepository(store);
        await Task.WhenAll(Enumerable.Range(0, count).Select(id => players.UpdateOnceAsync(id, Gift, "gift", Hour)));
        return players;
    }

    private static async Task AreSpentAsync(PlayerStatsRepository players, int count)
    {
        var ids = Enumerable.Range(0, count);
        foreach (var id in ids)
        {
            await IsSpentAsync(players.UpdateOnceAsync(id, Gift, "gift", Hour));
        }

        Assert.All(await players.GetManyAsync(ids), player => Assert.Equal(5u, player.Gold));
    }

    private static async Task IsSpentAsync(Task retry, string firstCall = Unknown)
    {
        var error = await Assert.ThrowsAsync<BitfieldTokenException>(() => retry);
        Assert.Contains("was used before the migration", error.Message);
        Assert.Contains($"This call changed nothing. {firstCall}", error.Message);
    }
}

[BitfieldRecord("ledger:{page}", RecordsPerKey = 10, Size = 4, MaxId = 99)]
public record struct BoundedLedger([Bits("u32", 0)] uint Points);
