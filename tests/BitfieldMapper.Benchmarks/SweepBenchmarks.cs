namespace BitfieldMapper.Benchmarks;

/// <summary>Changes to all records, against a scan that fills batches.</summary>
internal static class SweepBenchmarks
{
    private const int Large = 1_000_000;
    private const int EntriesPerBatch = 32 * 1024;

    private static readonly Table<Ferry> Keyed = new(
        "keyed",
        store => new FerryRepository(store),
        store => [new EastwardRepository(store), new WestwardRepository(store)],
        (west, east) => new(west, east),
        ferry => (ferry.West, ferry.East),
        () => new FerryUpdate().RequireWestAtLeast(1).IncrementEast(1),
        ferry =>
            new FerryUpdate().RequireWest(ferry.West).RequireEast(ferry.East).SetWest(ferry.East).SetEast(ferry.West)
    );

    private static readonly Table<Barge> Packed = new(
        "packed",
        store => new BargeRepository(store),
        store => [new PackedEastwardRepository(store), new PackedWestwardRepository(store)],
        (west, east) => new(west, east),
        barge => (barge.West, barge.East),
        () => new BargeUpdate().RequireWestAtLeast(1).IncrementEast(1),
        barge =>
            new BargeUpdate().RequireWest(barge.West).RequireEast(barge.East).SetWest(barge.East).SetEast(barge.West)
    );

    private delegate Task Sweep(BitfieldStore store, int run, IProgress<long>? progress);

    public static async Task RunAsync(Bench bench)
    {
        await RunAsync(bench, Packed, rounds: 15);

        // Each of these rounds takes a quarter of a minute.
        await RunAsync(bench, Keyed, rounds: 3);
    }

    private static async Task RunAsync<T>(Bench bench, Table<T> table, int rounds)
    {
        var gift = table.Gift();
        await CompareAsync(
            bench,
            table,
            $"Update all of 1,000,000 {table.Name} records",
            rounds,
            (store, _, progress) => table.Open(store).UpdateAllAsync(gift, progress),
            (store, _, _) => ScanAndBatchAsync(table.Open(store), _ => gift),
            (id, runs) => (id + 1, (uint)runs)
        );
        await CompareAsync(
            bench,
            table,
            $"Finish a move of 1,000,000 {table.Name} records",
            rounds,
            async (store, run, progress) =>
            {
                var moving = table.OpenMoving(store)[run % 2];
                await store.DeleteAsync($"bitfield:layout:{moving.Layout.KeyTemplate.Split(':')[0]}:*");
                await moving.FinishMovesAsync(progress);
            },
            (store, _, _) => ScanAndBatchAsync(table.Open(store), table.Swap),
            (id, runs) => runs % 2 == 0 ? (id + 1, 0) : (0, id + 1)
        );
    }

    private static async Task CompareAsync<T>(
        Bench bench,
        Table<T> table,
        string work,
        int rounds,
        Sweep sweep,
        Sweep byHand,
        Func<uint, int, (uint West, uint East)> expected
    )
    {
        // A database each, because a scan's time follows the size of the whole keyspace.
        await bench.Server.AskAsync("FLUSHALL");
        IProgress<long>? watch = null;
        var ours = new Contender("", await FillAsync(0, Large, sweep)) { Target = 1 };
        var peer = new Contender("a scan and batches", await FillAsync(1, Large, byHand));
        var tenth = new Contender("a tenth as many", await FillAsync(2, Large / 10, sweep));
        await bench.TimeAsync(work, rounds, ours, peer, tenth);
        Report.Speed(work, Large, ours, peer, isStrongest: true);
        Report.Time(work, ours, tenth, atMost: 12);

        var large = await PeakAsync(ours);
        var small = await PeakAsync(tenth);
        Report.Row("Live memory meanwhile", tenth.Name, $"{large / 1e6:0.0} MB", $"{small / 1e6:0.0} MB");
        await bench.ReportSlowestCommandAsync("meanwhile", ours.RunAsync);

        async Task<long> PeakAsync(Contender contender)
        {
            var peak = await MemoryWatch.PeakAsync(every: 1, progress =>
            {
                watch = progress;
                return contender.RunAsync();
            });
            watch = null;
            return peak;
        }

        async Task<Work> FillAsync(int database, int count, Sweep run)
        {
            var store = new RedisBitfieldStore(bench.Redis.GetDatabase(database));
            var records = table.Open(store);
            var ids = Enumerable.Range(0, count);
            await records.SetManyAsync(ids.Select(id => (id, table.Create((uint)id + 1, 0))));
            var runsSoFar = 0;
            return Work.Storing(
                () => run(store, runsSoFar++, watch),
                async runs =>
                    (await records.GetManyAsync(ids))
                        .Select(table.Read)
                        .SequenceEqual(ids.Select(id => expected((uint)id, runs)))
            );
        }
    }

    private static async Task ScanAndBatchAsync<T>(BitfieldRepository<T> records, Func<T, RecordUpdate<T>> updateFor)
    {
        var batch = records.CreateBatch();
        await foreach (var (id, record) in records.ScanAsync())
        {
            batch.Update(id, updateFor(record));
            if (batch.Count == EntriesPerBatch)
            {
                await batch.ExecuteAsync();
                batch = records.CreateBatch();
            }
        }

        await batch.ExecuteAsync();
    }

    private sealed record Table<T>(
        string Name,
        Func<BitfieldStore, BitfieldRepository<T>> Open,
        Func<BitfieldStore, BitfieldRepository[]> OpenMoving,
        Func<uint, uint, T> Create,
        Func<T, (uint West, uint East)> Read,
        Func<RecordUpdate<T>> Gift,
        Func<T, RecordUpdate<T>> Swap
    );
}
