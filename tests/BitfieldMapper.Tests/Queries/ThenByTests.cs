using Microsoft.Extensions.Time.Testing;

namespace BitfieldMapper.Tests;

[BitfieldRecord("racers:{heat}:{page}", RecordsPerKey = 70, Size = 24)]
public record struct Racer(
    [Bits("i5", 2)] sbyte Points,
    [Bits("i64", 9)] long Wide,
    [Bits("u63", 73)] ulong Large,
    [Bits("u32", 136)] DateTimeOffset? ReachedAt,
    [Bits("u2", 168)] byte Faults
);

public class ThenByTests
{
    private static readonly DateTimeOffset Start = new(2026, 3, 1, 23, 50, 0, TimeSpan.Zero);

    [Theory]
    [EveryStore]
    public async Task Packed_records_match_LINQ(StoreKind kind)
    {
        var random = new Random(11);
        var racers = new RacerRepository((await TestStore.OpenAsync(kind)).Store, heat: 1);
        var all = new List<(RecordId Id, Racer Record)>();
        await CheckAsync(racers.Points, racers.Wide, all, r => r.Points, r => r.Wide);

        for (var id = 0; id < 1500; id += random.Next(1, 4))
        {
            var racer = new Racer(
                (sbyte)random.Next(-3, 3),
                random.Pick(long.MinValue, long.MaxValue, random.Next(3), random.Fitting("i64")),
                (ulong)random.Pick(1, 2, random.Fitting("u63") | 1),
                random.Pick<DateTimeOffset?>(
                    null,
                    Start.AddSeconds(random.Next(40)),
                    DateTimeOffset.FromUnixTimeSeconds(random.Pick(1u, uint.MaxValue))
                ),
                (byte)random.Next(4)
            );
            all.Add((id, racer));
        }

        await racers.SetManyAsync(all);

        await CheckAsync(racers.Points, racers.ReachedAt, all, r => r.Points, r => r.ReachedAt);
        await CheckAsync(racers.ReachedAt, racers.Points, all, r => r.ReachedAt, r => r.Points);
        await CheckAsync(racers.Wide, racers.Large, all, r => r.Wide, r => r.Large);
        await CheckAsync(racers.Faults, racers.Faults, all, r => r.Faults, r => r.Faults);
        await CheckAsync(racers.Points, racers.Wide, all, r => r.Points, r => r.Wide, where: r => r.Faults > 0);
    }

    [Fact]
    public async Task Records_whose_tie_breakers_are_all_null_stay_tied()
    {
        var racers = new RacerRepository(new InMemoryBitfieldStore(), heat: 1);
        List<(RecordId Id, Racer Record)> all =
        [
            .. Enumerable.Range(0, 100).Select(id => ((RecordId)id, new Racer((sbyte)(id % 3), 1, 1, null, 0))),
        ];
        await racers.SetManyAsync(all);

        await CheckAsync(racers.Points, racers.ReachedAt, all, r => r.Points, r => r.ReachedAt);
    }

    [Theory]
    [EveryStore]
    public async Task Keyed_records_match_LINQ(StoreKind kind)
    {
        var random = new Random(12);
        var records = new MixedRepository((await TestStore.OpenAsync(kind)).Store);
        RecordId[] ids = [.. Enumerable.Range(-20, 200).Select(id => (RecordId)id), "Bob", "ann"];
        var all = ids.Select(id => (id, new Mixed((byte)random.Next(4), (sbyte)random.Next(-5, 5), 0, 0, 0))).ToList();
        await records.SetManyAsync(all);

        await CheckAsync(records.Tiny, records.Small, all, r => r.Tiny, r => r.Small);
    }

    [Theory]
    [EveryStore]
    public async Task A_count_breaks_ties_as_it_stands_now(StoreKind kind)
    {
        var clock = new FakeTimeProvider(Start);
        var squires = new SquireRepository((await TestStore.OpenAsync(kind, time: clock)).Store);
        await squires.UpdateAsync(1, new SquireUpdate().SpendStamina(10).IncrementQuests(3));
        clock.Advance(TimeSpan.FromMinutes(15));
        await squires.UpdateAsync(2, new SquireUpdate().SpendStamina(9).IncrementQuests(1));
        await squires.Health.SetAsync(3, 1);

        // Stamina is 23, 21 and 30. A new day has begun, so the quests are 0, 1 and 0.
        var byStamina = await squires.Gold.RankAllAsync(thenBy: squires.Stamina);
        var byQuests = await squires.Gold.RankAllAsync(thenBy: squires.Quests);

        Assert.Equal([(1, 2, 0u), (2, 1, 0u), (3, 3, 0u)], byStamina.Page(0, 5));
        Assert.Equal([(1, 1, 0u), (1, 3, 0u), (3, 2, 0u)], byQuests.Page(0, 5));
        Assert.Equal(
            [(1, 2, 1), (2, 3, 0), (3, 1, 0)],
            await squires.Quests.TopAsync(5, thenBy: squires.Stamina, thenByDescending: true)
        );
    }

    [Fact]
    public async Task A_field_of_another_repository_is_refused()
    {
        var store = new InMemoryBitfieldStore();
        var points = new RacerRepository(store, heat: 1).Points;
        var other = new RacerRepository(store, heat: 2).ReachedAt;
        Func<Task>[] queries =
        [
            () => points.RankAllAsync(thenBy: other),
            () => points.TopAsync(5, thenBy: other),
            () => points.BottomAsync(5, thenBy: other),
        ];

        foreach (var query in queries)
        {
            var error = await Assert.ThrowsAsync<ArgumentException>("thenBy", query);
            Assert.StartsWith("ReachedAt is a field of another repository", error.Message);
        }

        await Assert.ThrowsAsync<ArgumentNullException>("thenBy", () =>
            points.RankAllAsync(thenBy: (IRankedField<Racer, long>)null!)
        );
    }

    [Theory]
    [InlineData(1, 1)]
    [InlineData(2, 33)]
    [InlineData(3, 33)]
    [InlineData(12, 23)]
    [InlineData(35, 32)]
    [InlineData(64, 4)]
    [InlineData(64, 64)]
    public void Pairs_of_any_width_are_ranked_as_an_ordinary_sort_would(int bits, int tieBits)
    {
        var random = new Random(bits + tieBits);
        var (numbers, distances) = Distances(bits);
        var (tieNumbers, ties) = Distances(tieBits);
        var keys = numbers.Zip(tieNumbers).ToArray();

        var table = new RankTable(distances.Values, new(new SortKeys(distances, ties)), default);

        var sorted = Enumerable.Range(0, keys.Length).OrderBy(index => keys[index]).ToList();
        var ranks = sorted
            .Index()
            .GroupBy(pair => keys[pair.Item])
            .SelectMany(tied => tied.Select(_ => tied.First().Index + 1));
        Assert.Equal(sorted, Enumerable.Range(0, table.Count).Select(table.IndexAt));
        Assert.Equal(ranks, sorted.Select(table.RankOf));

        // Long and short runs of keys differ only in their low, middle or high bits.
        (ulong[], DistanceList) Distances(int width)
        {
            var values = new ulong[40_000];
            foreach (ref var value in values.AsSpan())
            {
                var few = (ulong)random.Next(3, 9);
                value = random.Pick(few, few << 30, few << 60, ~(ulong)random.NextInt64());
                value &= ulong.MaxValue >> (64 - width);
            }

            var list = new DistanceList(width);
            list.Add(values);
            return (values, list);
        }
    }

    /// <summary>Tries every direction. The records are listed in the order of their ids.</summary>
    private static async Task CheckAsync<TRecord, TValue, TThenBy>(
        IRankedField<TRecord, TValue> field,
        IRankedField<TRecord, TThenBy> thenBy,
        List<(RecordId Id, TRecord Record)> all,
        Func<TRecord, TValue> valueOf,
        Func<TRecord, TThenBy> tieOf,
        Func<TRecord, bool>? where = null
    )
    {
        var chosen = all.Where(entry => where?.Invoke(entry.Record) ?? true)
            .Select(entry => (entry.Id, Value: valueOf(entry.Record), Tie: tieOf(entry.Record)))
            .Where(entry => entry.Value is not null)
            .ToList();
        (bool, bool)[] directions = [(false, false), (false, true), (true, false), (true, true)];
        foreach (var (ascending, descending) in directions)
        {
            var byValue = ascending
                ? chosen.OrderBy(entry => entry.Value)
                : chosen.OrderByDescending(entry => entry.Value);
            var nullLast = byValue.ThenBy(entry => entry.Tie is null);
            var sorted = descending
                ? nullLast.ThenByDescending(entry => entry.Tie)
                : nullLast.ThenBy(entry => entry.Tie);
            var ranked = sorted
                .Index()
                .GroupBy(pair => (pair.Item.Value, pair.Item.Tie))
                .SelectMany(tied => tied.Select(pair => (Rank: tied.First().Index + 1L, pair.Item.Id, pair.Item.Value)))
                .ToList();

            var ranking = await field.RankAllAsync(thenBy, where, ascending, descending);
            var best = ascending
                ? await field.BottomAsync(50, thenBy, where, descending)
                : await field.TopAsync(50, thenBy, where, descending);

            Assert.Equal(ranked, ranking.Page(0, 5000));
            Assert.Equal(ranked.Take(50), best);
            foreach (var (position, (rank, id, _)) in ranked.Index())
            {
                var near = ranked[Math.Max(0, position - 2)..Math.Min(ranked.Count, position + 3)];
                Assert.Equal(rank, ranking.RankOf(id));
                Assert.True(near.SequenceEqual(ranking.Around(id, 2)), $"The neighbours of {id}.");
            }

            foreach (var first in ranked.DistinctBy(entry => entry.Value))
            {
                Assert.Equal(first.Rank, ranking.RankFor(first.Value));
            }
        }
    }
}
