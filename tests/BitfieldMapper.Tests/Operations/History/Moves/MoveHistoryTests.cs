using BitfieldMapper.Stages;

namespace BitfieldMapper.Tests;

/// <summary>
/// Moves a field while real processes of two stages at a time play, through rollbacks and faults.
/// BITFIELD_HISTORY_SEEDS sets how many seeds run.
/// </summary>
[Collection<RunsAlone>]
[Slow]
public class MoveHistoryTests
{
    // More than a finish has in hand at its first report.
    private const int LastOfMany = 70_000;

    // The last seeded record of each table. Most are idle, so that only the finish moves them.
    private static readonly Purse[] Tables =
    [
        new(Realm: 0, IsPacked: true, LastOfMany),
        new(Realm: 0, IsPacked: false, 100),
        new(Realm: 1, IsPacked: true, 100),
        new(Realm: 1, IsPacked: false, 100),
        new(Realm: 2, IsPacked: true, 100),
        new(Realm: 2, IsPacked: false, 100),
    ];

    public static TheoryData<int> Histories => [.. Seeds.OfHistory(shift: 0)];

    [Theory]
    [MemberData(nameof(Histories))]
    public async Task Gold_is_conserved_and_each_forbidden_order_is_refused(int seed)
    {
        await using var site = await Site.StartAsync(seed);
        await using var fleet = new Fleet(site);
        var ledger = new Ledger(site.Redis.GetDatabase());
        var today = await fleet.StartAsync(Stage.Today, coalesces: false);
        await SeedAsync(today, ledger);
        await using var players = new Players(fleet, ledger, seed);
        var random = new Random(seed);
        var faults = site.FaultsFor(players.Traffic);
        await RefusesAsync(Stage.Deploy2, "Deploy a build with MovingTo first");

        // Deploy 1, a rollback, and deploy 1 again.
        await fleet.StartAsync(Stage.Deploy1, coalesces: true);
        await PlayThroughAsync(random.Pick(faults));
        today = await ReplaceAllAsync(Stage.Today, coalesces: true);
        await PlayThroughAsync();
        var one = await fleet.StartAsync(Stage.Deploy1, coalesces: false);
        await PlayThroughAsync();
        await KillAsync(today);
        Assert.DoesNotContain(await ledger.ReadAsync(), stored => stored.NewPlace != 0);
        await RefusesAsync(Stage.Deploy3, "Deploy a build with MovedFrom first");

        // Deploy 2. Beside deploy 1 a value keeps changing its place, so every fault strikes here.
        await fleet.StartAsync(Stage.Deploy2, coalesces: true);
        await RefusesAsync(Stage.Today, "Deploy the build with MovingTo, or a later one");
        await PlayThroughAsync([.. faults.OrderBy(_ => random.Next())]);
        await players.UntilGoldSwingsAsync();
        await ReadWithOnePlaceEachAsync();

        // A rollback, and deploy 2 again.
        one = await ReplaceAllAsync(Stage.Deploy1, coalesces: true);
        await PlayThroughAsync(random.Pick(faults));
        var two = await fleet.StartAsync(Stage.Deploy2, coalesces: false);
        await PlayThroughAsync();
        await players.UntilGoldSwingsAsync();
        await KillAsync(one);

        // The finish, which is cut off once. No player touches the records that are counted here.
        var finisher = await fleet.StartAsync(Stage.Deploy2, coalesces: true);
        await UntilDoneAsync(finisher, new(JobKind.FinishPartly, Tables[0]));
        await KillAsync(finisher);
        var idle = (await ReadWithOnePlaceEachAsync()).FindAll(stored =>
            stored.Purse is { Realm: 0, IsPacked: true, Id: >= Purse.PerPage and <= LastOfMany }
        );
        Assert.Contains(idle, stored => stored.NewPlace != 0);
        Assert.Contains(idle, stored => stored.OldPlace != 0);

        // Deploy 3 must wait for that table, though all the others are finished.
        await FinishAsync(two, Tables[1..]);
        await RefusesAsync(Stage.Deploy3, "Keep MovedFrom until FinishMovesAsync has run");
        await Task.WhenAll(FinishAsync(two, Tables), PlayThroughAsync(random.Pick(faults)));
        await RefusesAsync(Stage.Deploy1, "Deploy the one with MovedFrom, or a later one");

        await fleet.StartAsync(Stage.Deploy3, coalesces: true);
        await PlayThroughAsync(random.Pick(faults));
        await KillAsync(two);
        await players.UntilGoldSwingsAsync();

        await players.StopAsync();
        var purses = await ledger.ReadAsync();
        Assert.DoesNotContain(purses, stored => stored.OldPlace != 0);
        Assert.DoesNotContain(purses, stored => !ledger.Allows(stored));

        async Task RefusesAsync(Stage stage, string nextStep) =>
            Assert.Contains(nextStep, await fleet.RefusalOfAsync(stage));

        async Task PlayThroughAsync(params Func<Random, Task>[] some)
        {
            await players.UntilTokensCrossAsync();
            foreach (var fault in some)
            {
                await fault(random);
                await players.UntilTokensCrossAsync();
            }
        }

        async Task KillAsync(StageProcess process)
        {
            await fleet.KillAsync(process);
            await players.UntilOpenCallsEndAsync();
        }

        async Task<StageProcess> ReplaceAllAsync(Stage stage, bool coalesces)
        {
            var others = fleet.Serving;
            var process = await fleet.StartAsync(stage, coalesces);
            foreach (var other in others)
            {
                await KillAsync(other);
            }

            return process;
        }

        async Task<List<StoredPurse>> ReadWithOnePlaceEachAsync()
        {
            var all = await ledger.ReadAsync();
            Assert.DoesNotContain(all, stored => stored.OldPlace != 0 && stored.NewPlace != 0);
            return all;
        }
    }

    private static async Task SeedAsync(StageProcess process, Ledger ledger)
    {
        foreach (var last in Tables)
        {
            await UntilDoneAsync(process, new(JobKind.Seed, last));
            for (var id = 0; id <= last.Id; id++)
            {
                ledger.Add(last with { Id = id }, Purse.SeedOf(id));
            }
        }
    }

    private static async Task FinishAsync(StageProcess process, Purse[] tables)
    {
        foreach (var table in tables)
        {
            await UntilDoneAsync(process, new(JobKind.Finish, table));
        }
    }

    private static Task UntilDoneAsync(StageProcess process, Job job) =>
        Claim.UntilAppliedAsync(() => process.AskAsync(job));
}
