namespace BitfieldMapper.Benchmarks;

/// <summary>What a journaled write and a receipt cost.</summary>
internal static class JournalBenchmarks
{
    public const string Note = "shop:sword_1";

    private const int Ids = 10_000;
    private const int Calls = 20_000;
    private const int Stored = 100_000;
    private const uint StartingGems = 1_000_000_000;

    // The same promises as ours: every limit is checked, a refusal writes nothing, the new values
    // come back, and the entry says which field of which record changed, how and why.
    private const string Purchase = """
        local v = redis.call('BITFIELD_RO', KEYS[1], 'GET', 'u32', '0', 'GET', 'u32', '32')
        if v[1] + ARGV[1] < 0 or v[2] == 4294967295 then return nil end
        local after = redis.call('BITFIELD', KEYS[1], 'INCRBY', 'u32', '0', ARGV[1], 'INCRBY', 'u32', '32', '1')
        redis.call('XADD', KEYS[2], '*', 'key', KEYS[1], 'field', 'Gems', 'before', v[1], 'after', after[1], 'note', ARGV[2])
        return after
        """;

    public static async Task RunAsync(Bench bench)
    {
        await PurchaseAsync(bench);
        await EntryMemoryAsync(bench);
        await ReceiptMemoryAsync(bench);
    }

    public static Task<UpdateResult<Wallet>> BuyAsync(WalletRepository wallets, int id) =>
        wallets.UpdateAsync(id, new WalletUpdate().IncrementGems(-5).IncrementItems(1).WithNote(Note));

    /// <summary>Fills the wallets, and leaves the journal empty.</summary>
    public static async Task<WalletRepository> FillAsync(BitfieldStore store, int count)
    {
        var wallets = new WalletRepository(store);
        await wallets.SetManyAsync(Enumerable.Range(0, count).Select(id => (id, new Wallet(StartingGems, 0))));
        await store.TrimJournalAsync(TimeSpan.Zero);
        return wallets;
    }

    public static uint GemsAfter(long purchases) => (uint)(StartingGems - (5 * purchases));

    private static async Task PurchaseAsync(Bench bench)
    {
        var script = await bench.Redis.GetServers()[0].ScriptLoadAsync(Purchase);
        var peer = Buying(
            await FillAsync(bench.Peers, Ids),
            async id =>
                (long[])(await bench.Database.ScriptEvaluateAsync(script, [$"p:wallet:{id}", "p:ledger"], [-5, Note]))!,
            reply => (reply[0], reply[1]),
            countEntriesAsync: () => bench.Database.StreamTrimAsync("p:ledger", 0)
        );
        await bench.CompareAsync(
            "Journaled purchase",
            Calls,
            [
                new("", Updating(await FillAsync(bench.Store, Ids))) { Target = 0.9 },
                new("`Coalesce`", Updating(await FillAsync(bench.Coalescing, Ids))) { Target = 2 },
            ],
            new Contender("a script written for it, with `XADD`", peer)
        );

        static Work Updating(WalletRepository wallets) =>
            Buying(
                wallets,
                id => BuyAsync(wallets, id),
                result => (result.After.Gems, result.After.Items),
                countEntriesAsync: () => wallets.Store.TrimJournalAsync(TimeSpan.Zero)
            );
    }

    private static Work Buying<TReply>(
        WalletRepository wallets,
        Func<int, Task<TReply>> buy,
        Func<TReply, (long Gems, long Items)> read,
        Func<Task<long>> countEntriesAsync
    )
    {
        long entries = 0;
        return Work.Calling(Calls, Ids, buy, read, (_, call) => (GemsAfter(call), call))
            .AndStoring(async runs =>
            {
                var bought = runs * Calls / Ids;
                entries += await countEntriesAsync();
                return entries == (long)runs * Calls
                    && await wallets.HoldsAsync(Ids, _ => new(GemsAfter(bought), (uint)bought));
            });
    }

    private static async Task EntryMemoryAsync(Bench bench)
    {
        var store = new RedisBitfieldStore(bench.Database);
        var records = await bench.BytesEachAsync(Stored, Purchasing(0));
        var withEntries = await bench.BytesEachAsync(Stored, Purchasing(Stored));
        Row("Redis memory, an entry with a note of 12 characters", withEntries - records, atMost: 100);

        Work Purchasing(int calls) =>
            Work.Storing(
                async () =>
                {
                    var wallets = await FillAsync(store, Ids);
                    await Bench.Concurrently(calls, i => BuyAsync(wallets, i % Ids))();
                },
                async _ => await bench.Database.StreamLengthAsync("bitfield:journal") == calls
            );
    }

    private static async Task ReceiptMemoryAsync(Bench bench)
    {
        var store = new RedisBitfieldStore(bench.Database);
        var (profiles, scores) = (new ProfileRepository(store), new KeyedScoreRepository(store));
        var day = TimeSpan.FromDays(1);
        var records = await bench.BytesEachAsync(Stored, Trading((trade, _) => trade.ExecuteAsync(), receipts: 0));
        var once = await bench.BytesEachAsync(
            Stored,
            Trading((trade, token) => trade.ExecuteOnceAsync(token, day), Stored)
        );
        var unlessDone = await bench.BytesEachAsync(
            Stored,
            Trading((trade, token) => trade.ExecuteUnlessDoneAsync(token, day), Stored)
        );
        MemoryBenchmarks.Row(
            "Redis memory, a receipt of `ExecuteUnlessDoneAsync` with that note",
            "`ExecuteOnceAsync` on the same 40 bytes of records",
            unlessDone - records,
            once - records,
            atMost: 200
        );

        Work Trading(Func<BitfieldTransaction, string, Task> execute, int receipts) =>
            Work.Storing(
                Bench.Concurrently(Stored, i =>
                    execute(
                        store
                            .CreateTransaction()
                            .Update(profiles, i % Ids, new ProfileUpdate().IncrementGold(5))
                            .Update(scores, i % Ids, new KeyedScoreUpdate().IncrementGames(1))
                            .WithNote(Note),
                        $"order-{i}"
                    )
                ),
                async _ => await bench.Server.AskAsync("DBSIZE") == $":{(2 * Ids) + receipts}"
            );
    }

    private static void Row(string work, double bytes, double atMost) =>
        Report.Row(work, "", $"{bytes:0.0} B each", "", target: Report.Verdict($"at most {atMost} B", bytes <= atMost));
}
