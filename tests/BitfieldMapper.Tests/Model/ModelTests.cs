using Microsoft.Extensions.Time.Testing;
using Xunit.Sdk;

namespace BitfieldMapper.Tests.Model;

/// <summary>
/// Where features meet. Each round draws a record's <see cref="Features"/>, makes calls through drawn
/// <see cref="Paths"/>, and compares every result, every key and the journal with the <see cref="Reference"/>.
/// BITFIELD_MODEL_SEEDS sets how many seeds run.
/// </summary>
public class ModelTests
{
    private static int Rounds => Seeds.Setting("BITFIELD_MODEL_SEEDS", 48);

    /// <summary>
    /// A seed makes the same calls on any store. Memory is fast, so it runs them all and the other stores
    /// share them out. So whatever is reached in memory is reached on Redis too.
    /// </summary>
    [Theory]
    [EveryStore(SlowOn = [])]
    public async Task Every_path_does_what_the_reference_does_whatever_the_features(StoreKind kind)
    {
        var isInMemory = kind == StoreKind.InMemory;
        var onRedis = Array.FindAll(Enum.GetValues<StoreKind>(), other => other != StoreKind.InMemory);
        var coverage = new Coverage();
        foreach (var seed in Enumerable.Range(0, Rounds).Where(n => isInMemory || onRedis[n % onRedis.Length] == kind))
        {
            await RunRoundAsync(kind, seed, coverage);
        }

        var missing = isInMemory ? coverage.Missing : coverage.Missing.Intersect(Paths.All.Select(path => path.Name));
        Assert.True(!missing.Any(), $"No round reached: {string.Join(", ", missing)}.");

        // Most of the logic is the client's, so memory tries further seeds.
        foreach (var seed in Enumerable.Range(Rounds, isInMemory ? 2 * Rounds : 0))
        {
            await RunRoundAsync(kind, seed, coverage);
        }
    }

    private static async Task RunRoundAsync(StoreKind kind, int seed, Coverage coverage)
    {
        var random = new Random(seed);
        var features = Features.Draw(random);
        var clock = new FakeTimeProvider(new DateTimeOffset(2026, 2, random.Next(22, 29), 18, 0, 0, TimeSpan.Zero));
        var round = new Round((await TestStore.OpenAsync(kind, time: clock)).Store, clock, random, features);
        var moves = round.DesignOf(0).Members.Any(member => member.Old is not null);
        var story = round.Records.DistinctBy(address => address.Type).Select(a => $"{round.DesignOf(a.Type)}").ToList();
        var paths = Paths
            .All.Where(path => (path.Needs is null || Has(path.Needs)) && !path.Excludes.Any(Has))
            .SelectMany(path => Enumerable.Repeat(path, path.Times))
            .OrderBy(_ => random.Next())
            .ToArray();
        try
        {
            await round.Database.FillAsync();

            // Each build of a move runs beside the one before it. Most of the calls go to deploys 1 and 2.
            await PlayAsync(paths[..8], moves ? [0, 1, 1] : [1]);
            await PlayAsync(paths[8..^6], moves ? [1, 2] : [1]);
            foreach (var address in round.Records.DistinctBy(address => address.Type).Where(_ => moves))
            {
                round.BeginCall(stage: 2);
                await CheckAsync(
                    Paths.All.Single(path => path.Name == "finish"),
                    address,
                    RecordCalls.Finish(round, address)!
                );
            }

            await PlayAsync(paths[^6..], moves ? [2, 3] : [1]);
            await Inspection.CheckJournalAsync(round);

            // A follower of a whole cluster is slow to start.
            if (kind != StoreKind.Cluster || round.DesignOf(0).SharesSlot)
            {
                await Inspection.CheckFollowerAsync(round);
            }
        }
        catch (Exception error)
        {
            throw new XunitException($"Seed {seed}:\n{string.Join('\n', story)}\n{error.Message}", error);
        }

        bool Has(string? name) => features.Exists(feature => feature.Name == name);

        async Task PlayAsync(Path[] some, int[] stages)
        {
            foreach (var path in some)
            {
                round.BeginCall(random.Pick(stages));
                var address = random.Pick(round.Records);
                var call = path.Draw(round, address);

                // A repeat meets what the library has kept: a compiled update, a shape's script, a receipt.
                for (var times = random.Pick(1, 1, 2); call is not null && times > 0; times--)
                {
                    await CheckAsync(path, address, call);
                    clock.Advance(DrawPause(random, clock.GetUtcNow()));
                }
            }
        }

        async Task CheckAsync(Path path, Address address, Call call)
        {
            story.Add($"{clock.GetUtcNow():MM-dd HH:mm:ss.fff}, stage {round.Stage}, {path.Name}: {call.Text}");
            var (writes, refusals) = (round.Reference.Writes, round.Reference.Refusals);
            var unloaded = await round.Database.SaveAndUnloadSomeAsync();
            story[^1] += string.Concat(unloaded.Select(gone => $", without {gone}"));
            Inspection.Compare("result", call.Expect(), await call.RunAsync());
            await round.Database.LoadAsync(unloaded);
            await Inspection.CheckKeysAsync(round);
            var refused = round.Reference.Refusals > refusals;
            coverage.Note(
                round.DesignOf(address.Type).Features,
                path,
                round.Drawn,
                applied: round.Reference.Writes > writes || !path.CanRefuse,
                refused
            );
        }
    }

    /// <summary>Often to the millisecond before, or at which, a count gains a unit or starts a period.</summary>
    private static TimeSpan DrawPause(Random random, DateTimeOffset now)
    {
        var toPeriod = TimeSpan.FromHours(now.Hour < 19 ? 19 : 24) - now.TimeOfDay;
        var milliseconds = random.Pick(0, 0, 0, 1, 1, 999, 1000, 60_000);
        return random.OneIn(7)
            ? toPeriod - TimeSpan.FromMilliseconds(random.Next(2))
            : TimeSpan.FromMilliseconds(milliseconds);
    }
}
