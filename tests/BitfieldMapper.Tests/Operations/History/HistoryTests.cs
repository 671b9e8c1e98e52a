using System.Globalization;

namespace BitfieldMapper.Tests;

/// <summary>
/// Makes every kind of call through a series of faults, and then checks what each caller was told
/// against what is stored. BITFIELD_HISTORY_SEEDS sets how many seeds run.
/// </summary>
[Collection<RunsAlone>]
public class HistoryTests
{
    private const int Writers = 64;

    public static TheoryData<int> Seeds =>
        [
            .. Enumerable.Range(
                0,
                int.Parse(
                    Environment.GetEnvironmentVariable("BITFIELD_HISTORY_SEEDS") ?? "2",
                    CultureInfo.InvariantCulture
                )
            ),
        ];

    [Theory]
    [MemberData(nameof(Seeds))]
    public async Task Every_claim_is_true_and_every_listing_whole(int seed)
    {
        await using var site = await Site.StartAsync(cluster: seed % 2 == 1);
        var workload = new Workload(site.Redis.GetDatabase());
        await workload.PrepareAsync();
        using var stop = new CancellationTokenSource(TimeSpan.FromMinutes(2));
        var callers = Enumerable
            .Range(0, Writers + 2)
            .Select(caller =>
                CallAsync(
                    caller < Writers ? workload.WriteAsync : workload.ListAsync,
                    new(seed * 1000 + caller),
                    stop.Token
                )
            )
            .ToList();

        var random = new Random(seed);
        foreach (var fault in site.Faults.OrderBy(_ => random.Next()))
        {
            var before = workload.Claims.Count;
            await Wait.UntilAsync("calls go on", () =>
                Task.FromResult(
                    workload.Claims.Count > before + 200
                        || callers.Exists(caller => caller.IsFaulted)
                )
            );
            await workload.ScanAcrossAsync(() => fault(random));
        }

        await stop.CancelAsync();
        await Task.WhenAll(callers);
        await Wait.UntilAsync("the servers answer", async () =>
            await Record.ExceptionAsync(workload.CheckEconomyAsync) is not BitfieldException
        );

        await workload.CheckEconomyAsync();
        foreach (var claims in workload.Claims.Chunk(500))
        {
            var counts = await Task.WhenAll(claims.Select(claim => claim.CountAsync()));
            Assert.Empty(
                claims
                    .Zip(counts)
                    .Where(pair => !pair.First.Allows(pair.Second))
                    .Select(pair =>
                        $"{pair.First.Call}: {pair.First.Verdict}, ran {pair.Second} times"
                    )
                    .Distinct()
            );
        }

        Assert.Equal(
            Enum.GetValues<Verdict>(),
            workload.Claims.Select(claim => claim.Verdict).Distinct().Order()
        );
        Assert.NotEqual(0, workload.Listings);
    }

    private static Task CallAsync(Func<Random, Task> call, Random random, CancellationToken stop) =>
        Task.Run(
            async () =>
            {
                while (!stop.IsCancellationRequested)
                {
                    await call(random);
                    await Task.Delay(random.Next(60));
                }
            },
            CancellationToken.None
        );
}
