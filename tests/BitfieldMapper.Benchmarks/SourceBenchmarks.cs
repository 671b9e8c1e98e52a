using System.Diagnostics;
using System.Threading.Channels;
using BitfieldMapper.Benchmarks;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Npgsql;

namespace BitfieldMapper.Stages.Sourced.Benchmarks;

/// <summary>A <see cref="Hero"/> that lives in Redis alone.</summary>
[BitfieldRecord("resident:{id}", Overflow = Overflow.Fail)]
public record Resident([Bits("u32", 0)] long Gold, [Bits("u32", 32)] long Kills);

/// <summary>Records that live in PostgreSQL.</summary>
internal static class SourceBenchmarks
{
    private const int Ids = 10_000;
    private const int Calls = 20_000;
    private const int Saves = 100_000;
    private const int Loaded = 1_000_000;
    private const long Gold = 1_000_000_000;

    public static async Task RunAsync(Bench bench)
    {
        await using var postgres = await PostgresProcess.StartAsync();
        await using var database = NpgsqlDataSource.Create(postgres.ConnectionString);
        await PurchaseAsync(bench, database);
        await SaveAsync(bench, database);
    }

    public static async Task RunIdleAsync(Bench bench)
    {
        await IdleAsync("one server", bench.Redis, [bench.Server]);
        await bench.FlushAsync();
        await using var cluster = await RedisCluster.StartAsync();
        await IdleAsync("three nodes", cluster.Connection, cluster.Nodes);
    }

    private static async Task PurchaseAsync(Bench bench, NpgsqlDataSource database)
    {
        await HeroTable.CreateAsync(database, Ids, Gold);
        var ids = Enumerable.Range(0, Ids).ToList();
        var hosts = new List<IHost>();
        foreach (var (name, store) in new[] { ("", bench.Store), ("`Coalesce`", bench.Coalescing) })
        {
            var (heroes, residents) = (await LoadAsync(store), new ResidentRepository(store));
            await residents.SetManyAsync(ids.Select(id => (id, new Resident(Gold, 0))));
            await bench.CompareAsync(
                "A purchase on a loaded record",
                Calls,
                [new(name, Buying(heroes, Calls)) { Target = 0.85 }],
                new Contender(
                    "the same on an ordinary record",
                    Work.Calling(
                        Calls,
                        Ids,
                        id => residents.UpdateAsync(id, new ResidentUpdate().SpendGold(5).IncrementKills(1)),
                        result => result.After.Gold,
                        GoldAfter
                    )
                )
            );
        }

        foreach (var (setting, durability) in new[] { ("on", "on the disk"), ("off", "not yet on the disk") })
        {
            await HeroTable.CreateAsync(database, Ids, Gold);
            var heroes = await LoadAsync(bench.Open($"sql-{setting}:", coalesce: false));
            await using var rows = NpgsqlDataSource.Create(
                $"{database.ConnectionString};Maximum Pool Size=32;Max Auto Prepare=1;No Reset On Close=true;Options=-c synchronous_commit={setting}"
            );
            await bench.CompareAsync(
                "A purchase on a loaded record",
                Ids,
                [new("", Buying(heroes, Ids))],
                new Contender(
                    $"an `UPDATE` in PostgreSQL, {durability}",
                    Work.Calling(Ids, Ids, id => UpdateAsync(rows, id), gold => gold, GoldAfter)
                )
            );
        }

        hosts.ForEach(host => host.Dispose());

        // In a host, the repository also remembers what it writes. No save is due while the rounds are timed.
        async Task<HeroRepository> LoadAsync(BitfieldStore store)
        {
            var builder = Host.CreateEmptyApplicationBuilder(null);
            builder.Services.AddSingleton(store).AddSingleton(database);
            builder
                .Services.AddBitfieldMapper()
                .AddRepository<HeroRepository>()
                .AddSource<Hero, SqlHeroes>(TimeSpan.FromDays(1));
            hosts.Add(builder.Build());
            await hosts[^1].StartAsync();
            var heroes = hosts[^1].Services.GetRequiredService<HeroRepository>();
            await heroes.GetManyAsync(ids);
            return heroes;
        }

        static long GoldAfter(int id, long purchases) => Gold - (5 * purchases);

        static Work Buying(HeroRepository heroes, int calls) =>
            Work.Calling(
                calls,
                Ids,
                id => heroes.UpdateAsync(id, new HeroUpdate().SpendGold(5).IncrementKills(1)),
                result => result.After.Gold,
                GoldAfter
            );

        static async Task<long> UpdateAsync(NpgsqlDataSource rows, long id)
        {
            await using var update = rows.CreateCommand(
                "UPDATE heroes SET gold = gold - 5, kills = kills + 1 WHERE id = $1 AND gold >= 5 RETURNING gold"
            );
            update.Parameters.AddWithValue(id);
            return (long)(await update.ExecuteScalarAsync())!;
        }
    }

    /// <summary>The records must change between two saves, so the rounds are timed here.</summary>
    private static async Task SaveAsync(Bench bench, NpgsqlDataSource database)
    {
        const int Rounds = 9;
        await bench.FlushAsync();
        await HeroTable.CreateAsync(database, Saves, Gold);
        var source = new SqlHeroes(database);
        var many = new HeroRepository(bench.Store, source);
        var few = new HeroRepository(new RedisBitfieldStore(bench.Redis.GetDatabase(1)), source);
        Contender ours = Timed(""),
            alone = Timed("the same calls of the source alone"),
            tenth = Timed("a tenth as many");
        for (var round = -3; round < Rounds; round++)
        {
            var tenthTime = await TimeSavingAsync(few, Saves / 10);
            var ourTime = await TimeSavingAsync(many, Saves);
            var groups = await many.ScanAsync()
                .Chunk(500)
                .Select(group => group.OrderBy(pair => (long)pair.Id).ToDictionary())
                .ToListAsync();
            var start = Stopwatch.GetTimestamp();
            foreach (var group in groups)
            {
                await source.SaveAsync(group, default);
            }

            if (round >= 0)
            {
                alone.Seconds.Add(Stopwatch.GetElapsedTime(start).TotalSeconds);
                ours.Seconds.Add(ourTime);
                tenth.Seconds.Add(tenthTime);
            }
        }

        Report.Time("Save 100,000 changed records to PostgreSQL", ours, alone, atMost: 1.5);
        Report.Time("Save 100,000 changed records to PostgreSQL", ours, tenth, atMost: 12);
        Report.Row(
            "Live memory while saving them",
            "a tenth as many",
            await PeakAsync(many, Saves),
            await PeakAsync(few, Saves / 10)
        );

        static Contender Timed(string name) => new(name, Work.Locally(() => true, done => done));

        async Task<double> TimeSavingAsync(HeroRepository heroes, int count)
        {
            await ChangeAsync(heroes, count);
            var start = Stopwatch.GetTimestamp();
            var saved = await heroes.SaveChangesAsync();
            var seconds = Stopwatch.GetElapsedTime(start).TotalSeconds;
            var row = (await source.LoadAsync([count - 1], default))[count - 1];
            Bench.Require(saved == count && row == await heroes.GetAsync(count - 1), "every record was saved");
            return seconds;
        }

        async Task<string> PeakAsync(HeroRepository heroes, int count)
        {
            await ChangeAsync(heroes, count);
            var peak = await MemoryWatch.PeakAsync(every: 5, watch =>
                new HeroRepository(heroes.Store, new Watched(source, watch)).SaveChangesAsync()
            );
            return $"{peak / 1e6:0.0} MB";
        }
    }

    private static Task<BatchResult> ChangeAsync(HeroRepository heroes, int count)
    {
        var batch = heroes.CreateBatch();
        for (var id = 0; id < count; id++)
        {
            batch.Increment(heroes.Kills, id, 1);
        }

        return batch.ExecuteAsync();
    }

    /// <summary>From one sweep's finding a dead process's write to the next one's.</summary>
    private static async Task IdleAsync(string where, ConnectionMultiplexer redis, IReadOnlyList<RedisProcess> servers)
    {
        var (database, bytes) = (redis.GetDatabase(), HeroCodec.Encode(new(1, Gold, 0)));
        await Bench.Pipelined(Loaded, id => database.StringSetAsync($"hero:{id}", bytes, TimeSpan.FromHours(1)))();
        var saves = new Arrivals();
        var ofDeadProcess = new HeroRepository(new RedisBitfieldStore(database), saves);
        await ofDeadProcess.Kills.IncrementAsync(1, 1);
        var builder = Host.CreateEmptyApplicationBuilder(null);
        builder.Services.AddSingleton<IConnectionMultiplexer>(redis).AddSingleton(saves);
        builder.Services.AddBitfieldMapper().AddRepository<HeroRepository>().AddSource<Hero, Arrivals>();
        using var host = builder.Build();
        await host.StartAsync();
        await saves.NextAsync();
        await Wait.UntilAsync("the first sweep has ended", () => database.KeyExistsAsync("bitfield:servers:hero:*"));

        var (start, before) = (Stopwatch.GetTimestamp(), await FollowerBenchmarks.CpuTimeAsync(servers));
        await ofDeadProcess.Kills.IncrementAsync(1, 1);
        await saves.NextAsync();
        var delay = Stopwatch.GetElapsedTime(start);

        // That sweep may still be running.
        await Task.Delay(TimeSpan.FromSeconds(10));
        var share = 100 * (await FollowerBenchmarks.CpuTimeAsync(servers) - before) / delay;
        Report.Row(
            $"An idle saver beside 1,000,000 loaded records on {where}: share of a core in Redis, and until a dead process's write is saved",
            "",
            $"{share:0.0}% and {delay.TotalSeconds:0} s",
            "",
            target: Report.Verdict("under 2%", share < 2)
        );
    }

    private sealed class Watched(IBitfieldSource<Hero> source, IProgress<long> watch) : IBitfieldSource<Hero>
    {
        public Task<IReadOnlyDictionary<RecordId, Hero>> LoadAsync(
            IReadOnlyList<RecordId> ids,
            CancellationToken token
        ) => source.LoadAsync(ids, token);

        public Task SaveAsync(IReadOnlyDictionary<RecordId, Hero> records, CancellationToken token)
        {
            watch.Report(records.Count);
            return source.SaveAsync(records, token);
        }
    }

    private sealed class Arrivals : IBitfieldSource<Hero>
    {
        private readonly Channel<int> _saves = Channel.CreateUnbounded<int>();

        public async Task NextAsync() => Bench.Require(await _saves.Reader.ReadAsync() == 1, "one record was unsaved");

        public Task<IReadOnlyDictionary<RecordId, Hero>> LoadAsync(
            IReadOnlyList<RecordId> ids,
            CancellationToken token
        ) => throw new InvalidOperationException("Every record is loaded.");

        public Task SaveAsync(IReadOnlyDictionary<RecordId, Hero> records, CancellationToken token) =>
            _saves.Writer.WriteAsync(records.Count, token).AsTask();
    }
}
