namespace BitfieldMapper.Benchmarks;

/// <summary>How an update's cost grows with its steps. With Coalesce, little else hides it.</summary>
internal static class GrowthBenchmarks
{
    private const int Ids = 10_000;
    private const int Calls = 5000;

    private static readonly Func<ProfileUpdate, ProfileUpdate>[] Guards =
    [
        update => update.RequireGoldAtLeast(1),
        update => update.RequireKillsAtLeast(1),
        update => update.RequireDeathsAtLeast(1),
        update => update.RequireWinsAtLeast(1),
        update => update.RequireLossesAtLeast(1),
        update => update.RequireQuestsAtLeast(1),
        update => update.RequireLevelAtLeast(1),
        update => update.RequireRankAtLeast(1),
        update => update.RequireStrengthAtLeast(1),
    ];

    public static async Task RunAsync(Bench bench)
    {
        await bench.CompareTimeAsync(
            "An update with nine guards, `Coalesce`",
            await GuardingAsync(bench, guards: 9),
            new("eight", await GuardingAsync(bench, guards: 8)),
            atMost: 1.2
        );
        await bench.CompareTimeAsync(
            "A transaction of five records, `Coalesce`",
            await TransactingAsync(bench, records: 5),
            new("four", await TransactingAsync(bench, records: 4)),
            atMost: 1.35
        );
        await bench.CompareTimeAsync(
            "A transaction of 17 records, the first size that runs in `plan.lua`",
            await TransactingAsync(bench, records: 17),
            new("16", await TransactingAsync(bench, records: 16))
        );
    }

    private static Task<Work> GuardingAsync(Bench bench, int guards) =>
        EarningAsync(bench, $"guards-{guards}:", recordsPerCall: 1, (profiles, call) =>
        {
            var update = new ProfileUpdate().IncrementXp(1);
            foreach (var guard in Guards.AsSpan(0, guards))
            {
                guard(update);
            }

            return profiles.UpdateAsync(call, update);
        });

    private static Task<Work> TransactingAsync(Bench bench, int records) =>
        EarningAsync(bench, $"records-{records}:", records, (profiles, call) =>
        {
            var transaction = profiles.Store.CreateTransaction();
            for (var id = call * records; id < (call + 1) * records; id++)
            {
                transaction.Update(profiles, id % Ids, new ProfileUpdate().RequireGoldAtLeast(1).IncrementXp(1));
            }

            return transaction.ExecuteAsync();
        });

    /// <summary>Each call gives one point of experience to its records, which follow those of the call before.</summary>
    private static async Task<Work> EarningAsync(
        Bench bench,
        string prefix,
        int recordsPerCall,
        Func<ProfileRepository, int, Task> earn
    )
    {
        var profiles = new ProfileRepository(bench.Open(prefix, coalesce: true));
        await profiles.SetManyAsync(Enumerable.Range(0, Ids).Select(id => (id, Profile.Of(id))));
        var earned = Enumerable.Range(0, Calls * recordsPerCall).CountBy(id => id % Ids).ToDictionary();
        return Work.Storing(Bench.Concurrently(Calls, call => earn(profiles, call)), runs =>
            profiles.HoldsAsync(Ids, id =>
                Profile.Of(id) with
                {
                    Xp = Profile.Of(id).Xp + (uint)(runs * earned.GetValueOrDefault(id)),
                }
            )
        );
    }
}
