namespace BitfieldMapper.Tests;

/// <summary>
/// Makes every kind of call through a series of faults, and then checks what each caller was told
/// against what is stored. BITFIELD_HISTORY_SEEDS sets how many seeds run.
/// </summary>
[Collection<RunsAlone>]
[Slow]
public class HistoryTests
{
    private const int Writers = 64;

    public static TheoryData<int> Histories => [.. Seeds.OfHistory(shift: 0)];

    [Theory]
    [MemberData(nameof(Histories))]
    public async Task Every_claim_is_true_and_every_listing_whole(int seed)
    {
        await using var site = await Site.StartAsync(seed);
        var workload = new Workload(site.Redis.GetDatabase());
        await workload.PrepareAsync();
        using var stop = new CancellationTokenSource();
        var callers = Enumerable
            .Range(0, Writers + 2)
            .Select(caller =>
                Traffic.CallAsync(
                    caller < Writers ? workload.WriteAsync : workload.ListAsync,
                    new(seed * 1000 + caller),
                    stop.Token
                )
            )
            .ToArray();

        var traffic = new Traffic(callers, Workload.Anchors, verdict =>
            workload.Claims.Count(claim => claim.Verdict == verdict)
        );
        var random = new Random(seed);
        try
        {
            foreach (var fault in site.FaultsFor(traffic).OrderBy(_ => random.Next()))
            {
                await traffic.UntilMoreAsync(Verdict.Applied, calls: 200);
                await workload.ScanAcrossAsync(() => fault(random));
            }

            await traffic.UntilAsync("a listing is whole", () => Task.FromResult(workload.Listings > 0));
        }
        finally
        {
            await stop.CancelAsync();
        }

        await Task.WhenAll(callers);
        await Claim.UntilAppliedAsync(workload.CheckEconomyAsync);
        await Claim.CheckAsync(workload.Claims);
        Assert.NotEqual(0, traffic.Count(Verdict.Refused));
        Assert.NotEqual(0, traffic.Count(Verdict.Unknown));
        Assert.NotEqual(0, workload.Listings);
    }
}
