namespace BitfieldMapper.Tests;

/// <summary>
/// Writes journaled records through a series of faults, while followers are killed and the journal
/// is trimmed. BITFIELD_HISTORY_SEEDS sets how many seeds run.
/// </summary>
[Collection<RunsAlone>]
[Slow]
public class JournalHistoryTests
{
    private const int Writers = 32;

    public static TheoryData<int> Histories => [.. Seeds.OfHistory(shift: 1)];

    [Theory]
    [MemberData(nameof(Histories))]
    public async Task Followers_get_an_unbroken_chain_to_each_stored_value(int seed)
    {
        await using var site = await Site.StartAsync(seed);
        var store = new RedisBitfieldStore(site.Redis.GetDatabase());
        var deliveries = new Deliveries();
        var workload = new JournalWorkload(site.Redis.GetDatabase(), deliveries);
        await using var relays = new Relays(site, deliveries);

        // The trim keeps nothing for a follower that has never started.
        await workload.WriteToEachRealmAsync();
        await relays.UntilAsync("a follower has started", () => deliveries.Count > 0);

        long trimmed = 0;
        using var stop = new CancellationTokenSource();
        Task[] callers =
        [
            .. Enumerable.Range(0, Writers).Select(writer => StartCaller(workload.WriteAsync, writer)),
            StartCaller(TrimAsync, Writers),
            relays.KillAtRandomAsync(new(seed), stop.Token),
        ];
        var traffic = new Traffic([.. callers, .. relays.Running], JournaledRealm.Anchors, workload.Count);
        var random = new Random(seed);
        try
        {
            foreach (var fault in site.FaultsFor(traffic).OrderBy(_ => random.Next()))
            {
                await traffic.UntilMoreAsync(Verdict.Applied, calls: 200);
                await relays.UntilMoreAreSavedAsync();
                await fault(random);
            }

            await traffic.UntilAsync("each write, the trim and each death has happened", () =>
                Task.FromResult(
                    !workload.Unproven.Any()
                        && Interlocked.Read(ref trimmed) > 0
                        && !Enum.GetValues<Death>().Except(relays.Deaths).Any()
                )
            );
        }
        finally
        {
            await stop.CancelAsync();
        }

        await Task.WhenAll(callers);
        var lastNotes = await workload.WriteToEachRealmAsync();
        await relays.UntilAsync("the last changes are saved", () =>
            lastNotes.TrueForAll(note => deliveries.With(note) is not [])
        );

        deliveries.CheckChains(await workload.ReadAsync());
        await Claim.CheckAsync(workload.Claims);
        Assert.All(Enum.GetValues<Verdict>(), verdict => Assert.NotEqual(0, traffic.Count(verdict)));
        Assert.NotEqual(0, deliveries.Repeats);

        // Some streams are ahead of their server's clock by now.
        await Wait.UntilAsync("the trim has emptied the journal", async () =>
        {
            await store.TrimJournalAsync(TimeSpan.FromMilliseconds(1));
            var realms = Enumerable.Range(0, JournaledRealm.Count).Select(realm => new JournaledRealm(store, realm));
            return !await realms.ToAsyncEnumerable().SelectMany(realm => realm.Boxes.ReadJournalAsync(0)).AnyAsync();
        });

        Task StartCaller(Func<Random, Task> call, int number) =>
            Traffic.CallAsync(call, new(seed * 1000 + number), stop.Token);

        async Task TrimAsync(Random _) =>
            await Claim.JudgeAsync(async () =>
                Interlocked.Add(ref trimmed, await store.TrimJournalAsync(TimeSpan.Zero))
            );
    }
}
