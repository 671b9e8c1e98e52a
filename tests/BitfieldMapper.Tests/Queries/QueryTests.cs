using Microsoft.Extensions.Time.Testing;

namespace BitfieldMapper.Tests;

[BitfieldRecord("entrants:{page}", RecordsPerKey = 70, Size = 19, MaxId = 2999)]
public record struct Entrant(
    [Bits("i5", 2)] sbyte Small,
    [Bits("i64", 9)] long Wide,
    [Bits("u63", 73)] ulong Large,
    [Bits("u1", 151)] bool Banned
);

public class QueryTests
{
    private static readonly Func<Entrant, bool> NotBanned = entrant => !entrant.Banned;

    [Theory]
    [EveryStore(SlowOn = [StoreKind.Redis, StoreKind.Coalescing, StoreKind.Wrapped, StoreKind.Cluster])]
    public async Task Queries_on_packed_records_match_LINQ(StoreKind kind)
    {
        foreach (var density in new[] { 0, 0.01, 0.6, 1 })
        {
            var random = new Random((int)(density * 100));
            var entrants = new EntrantRepository((await TestStore.OpenAsync(kind)).Store);
            var all = Enumerable
                .Range(0, 3000)
                .Where(_ => random.NextDouble() < density)
                .Select(id =>
                    (
                        Id: (RecordId)id,
                        Record: new Entrant(
                            (sbyte)random.Next(-16, 16),
                            random.Fitting("i64"),
                            (ulong)random.Fitting("u63"),
                            random.Next(4) == 0
                        )
                    )
                )
                .Where(entry => entry.Record != default)
                .ToList();
            await entrants.SetManyAsync(all);

            Assert.Equal(all.Count, await entrants.CountAsync());
            Assert.Equal(all.Count(entry => !entry.Record.Banned), await entrants.CountAsync(NotBanned));
            await CheckAsync(entrants.Small, all, entrant => entrant.Small, NotBanned);
            await CheckAsync(entrants.Wide, all, entrant => entrant.Wide, where: null);
            await CheckAsync(entrants.Large, all, entrant => entrant.Large, NotBanned);
        }
    }

    [Theory]
    [EveryStore]
    public async Task Queries_on_keyed_records_match_LINQ_and_count_a_record_of_zeros(StoreKind kind)
    {
        var random = new Random(5);
        var records = new MixedRepository((await TestStore.OpenAsync(kind)).Store);
        RecordId[] ids = [.. Enumerable.Range(-20, 600).Select(id => (RecordId)id), "Bob", "ann", "zed"];
        var all = ids.Select(id =>
                (
                    Id: id,
                    Record: random.Next(9) == 0
                        ? default
                        : new Mixed((byte)random.Next(8), 0, random.Fitting("i64"), 0, random.Fitting("i33"))
                )
            )
            .ToList();
        await records.SetManyAsync(all);
        await records.Store.WriteAsync("mixed:zzz", new byte[] { 0x10 });
        all.Add(("zzz", new Mixed { Tiny = 1 }));

        Assert.Equal(all.Count, await records.CountAsync());
        await CheckAsync(records.Tiny, all, record => record.Tiny, where: null);
        await CheckAsync(records.Middle, all, record => record.Middle, record => record.Tiny > 2);
        await CheckAsync(records.Widest, all, record => record.Widest, where: null);
    }

    [Theory]
    [EveryStore]
    public async Task Counts_rank_as_they_stand_now_and_null_has_no_rank(StoreKind kind)
    {
        var clock = new FakeTimeProvider(new(2026, 3, 1, 23, 50, 0, TimeSpan.Zero));
        var store = (await TestStore.OpenAsync(kind, time: clock)).Store;
        var squires = new SquireRepository(store);
        await squires.UpdateAsync(1, new SquireUpdate().SpendStamina(10).IncrementQuests(3));
        clock.Advance(TimeSpan.FromMinutes(15));
        await squires.UpdateAsync(3, new SquireUpdate().SpendStamina(9).IncrementQuests(1));
        var timings = new TimingRepository(store);
        await timings.Played.SetAsync(1, TimeSpan.FromHours(1));
        await timings.BestLap.SetAsync(2, TimeSpan.FromSeconds(80));

        Assert.Equal([(1, 23), (3, 21)], await squires.Stamina.TopAsync(5));
        Assert.Equal([(1, 3, 1), (2, 1, 0)], (await squires.Quests.RankAllAsync()).Page(0, 5));
        Assert.Equal(44, await squires.Stamina.SumAsync());
        Assert.Equal([(2, TimeSpan.FromSeconds(80))], await timings.BestLap.BottomAsync(5));
    }

    [Theory]
    [EveryStore]
    public async Task A_query_reports_progress_and_can_be_cancelled(StoreKind kind)
    {
        var scores = new ScoreRepository((await TestStore.OpenAsync(kind)).Store);
        await scores.SetManyAsync(Enumerable.Range(0, 200).Select(page => (page * 1000, new Score(1, 1))));
        var reports = new List<long>();
        using var stop = new CancellationTokenSource();

        await scores.Points.SumAsync(new Reports(reports.Add));
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() =>
            scores.CountAsync(progress: new Reports(_ => stop.Cancel()), cancellationToken: stop.Token)
        );

        Assert.Equal(200, reports[^1]);
        Assert.InRange(reports[0], 1, 199);
    }

    [Theory]
    [EveryStore]
    public async Task A_page_that_cannot_be_read_fails_the_query(StoreKind kind)
    {
        var test = await TestStore.OpenAsync(kind);
        await test.PutHashAsync("entrants:7");

        await Assert.ThrowsAsync<BitfieldKeyTypeException>(() => new EntrantRepository(test.Store).CountAsync());
    }

    [Fact]
    public async Task A_query_reads_a_replica_and_asks_the_primary_for_what_that_lacks()
    {
        await using var primary = await Servers.StartOwnAsync();
        await using var replica = await Servers.StartReplicaAsync(primary, "replica-read-only no");
        await using var redis = await FaultTests.ConnectAsync($"{primary.Address},{replica.Address}");
        var entrants = new EntrantRepository(
            new RedisBitfieldStore(redis.GetDatabase(), new() { ReadFromReplicas = true })
        );
        await entrants.Small.SetAsync(0, 1);
        await entrants.Small.SetAsync(70, 2);
        await primary.WaitForAsync(replica);
        await replica.AskAsync("BITFIELD entrants:0 SET i5 2 10");
        await replica.AskAsync("DEL entrants:1");

        Assert.Equal(12, await entrants.Small.SumAsync());
    }

    [Fact]
    public void A_ranking_refuses_as_soon_as_it_passes_its_limit()
    {
        var scores = new ScoreRepository(new InMemoryBitfieldStore());
        var field = scores.Points.Layout;
        var builder = new RankingBuilder<Score>(
            scores.Table.Placement,
            new(field, 0),
            new(field.Type, false),
            new(scores.Codec, field, null),
            tieBreaker: null
        )
        {
            Limit = 1000,
        };
        var bytes = Enumerable.Repeat((byte)1, 8000).ToArray();
        builder.Add(new(scores.Table.Placement, 0, bytes));

        var error = Assert.Throws<BitfieldException>(() => builder.Add(new(scores.Table.Placement, 1, bytes)));

        Assert.Contains("at most 1,000 records", error.Message);
    }

    [Fact]
    public async Task A_large_ranking_agrees_with_a_sort_and_places_values_outside_its_type()
    {
        var random = new Random(3);
        var store = new InMemoryBitfieldStore();
        var scores = new ScoreRepository(store);
        var all = Enumerable
            .Range(0, 40_000)
            .Select(id => (Id: (RecordId)(id + 100), Record: new Score((uint)random.NextInt64(1L << 32), 1)))
            .ToList();
        await scores.SetManyAsync(all);
        var entrants = new EntrantRepository(store);
        await entrants.Small.SetAsync(1, 5);

        var ranking = await scores.Points.RankAllAsync();
        var small = await entrants.Small.RankAllAsync();

        Assert.Equal(
            all.OrderByDescending(entry => entry.Record.Points).Select(entry => entry.Id),
            ranking.Page(0, int.MaxValue).Select(entry => entry.Id)
        );
        Assert.Equal((1, 2), (small.RankFor(100), small.RankFor(-100)));
    }

    [Theory]
    [InlineData(1)]
    [InlineData(20)]
    [InlineData(33)]
    [InlineData(35)]
    [InlineData(36)]
    [InlineData(64)]
    public void Distances_of_any_width_and_skew_are_ranked_as_an_ordinary_sort_would(int bits)
    {
        // Half crowd near the least, with many ties, and some differ only in their top bits.
        var random = new Random(bits);
        var widest = ulong.MaxValue >> (64 - bits);
        var numbers = Enumerable
            .Range(0, 40_000)
            .Select(_ =>
                widest
                & random.Pick(
                    (ulong)random.Next(3, 99),
                    (ulong)random.Next(3, 99),
                    ((ulong)random.Next() << 32) + 3,
                    ~(ulong)random.NextInt64()
                )
            )
            .ToArray();
        var distances = new DistanceList(bits);
        Array.ForEach([.. numbers.Chunk(999)], some => distances.Add(some));

        var table = new RankTable(distances.Values, new(new SortKeys(distances)), default);

        var sorted = Enumerable.Range(0, numbers.Length).OrderBy(index => numbers[index]).ToList();
        var ranks = sorted
            .Index()
            .GroupBy(pair => numbers[pair.Item])
            .SelectMany(ties => ties.Select(_ => ties.First().Index + 1));
        Assert.Equal(sorted, Enumerable.Range(0, table.Count).Select(table.IndexAt));
        Assert.Equal(ranks, sorted.Select(table.RankOf));
    }

    /// <summary>The records are listed in the order of their ids.</summary>
    private static async Task CheckAsync<TRecord, TValue>(
        IRankedField<TRecord, TValue> field,
        List<(RecordId Id, TRecord Record)> all,
        Func<TRecord, TValue> valueOf,
        Func<TRecord, bool>? where
    )
        where TValue : struct, System.Numerics.IBinaryInteger<TValue>
    {
        Assert.Equal(
            all.Aggregate(Int128.Zero, (sum, entry) => sum + Int128.CreateChecked(valueOf(entry.Record))),
            await field.SumAsync()
        );
        var chosen = all.Where(entry => where?.Invoke(entry.Record) ?? true)
            .Select(entry => (entry.Id, Value: valueOf(entry.Record)))
            .ToList();
        foreach (var ascending in new[] { false, true })
        {
            var sorted = (
                ascending ? chosen.OrderBy(entry => entry.Value) : chosen.OrderByDescending(entry => entry.Value)
            ).ToList();
            var ranks = sorted
                .Index()
                .GroupBy(pair => pair.Item.Value)
                .ToDictionary(tied => tied.Key, tied => tied.First().Index + 1L);
            var ranked = sorted.ConvertAll(entry => (Rank: ranks[entry.Value], entry.Id, entry.Value));
            var ranking = await field.RankAllAsync(where, ascending);

            Assert.Equal(sorted.Take(50), await (ascending ? field.BottomAsync(50, where) : field.TopAsync(50, where)));
            Assert.Equal(ranked, ranking.Page(0, 5000));
            Assert.Equal(ranked.Skip(20).Take(7), ranking.Page(20, 7));
            Assert.All(
                all.Select(entry => entry.Id).Except(chosen.Select(entry => entry.Id)).Concat([-99, 3000, "nobody"]),
                id => Assert.Null(ranking.RankOf(id))
            );
            foreach (var (position, (rank, id, value)) in ranked.Index())
            {
                Assert.True(
                    rank == ranking.RankOf(id) && rank == ranking.RankFor(value),
                    $"The rank of {id} is {rank}."
                );
                Assert.True(
                    ranked[Math.Max(0, position - 2)..Math.Min(ranked.Count, position + 3)]
                        .SequenceEqual(ranking.Around(id, 2)),
                    $"The neighbours of {id}."
                );
            }
        }
    }
}
