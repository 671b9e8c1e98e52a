using Microsoft.Extensions.Time.Testing;

namespace BitfieldMapper.Tests;

[BitfieldRecord("narrow:{id}")]
public record struct Narrow(
    [Bits("u4", 1, Min = 2, Max = 11, Initial = 2, Overflow = Overflow.Saturate)] byte Capped,
    [Bits("i4", 5, Min = -5, Max = 4, Overflow = Overflow.Fail)] sbyte Strict,
    [Bits("i4", 9)] sbyte Free,
    [Bits("u4", 13)] Perks Flags,
    [Bits("u4", 17)] TimeSpan? Best,
    [Bits("u48", 21, Max = 3), Refills(EverySeconds = 0.002)] RefillingCount Energy,
    [Bits("u19", 69, Max = 5, Overflow = Overflow.Fail), Resets(ResetPeriod.Day)] ResettingCount Daily
);

/// <summary>Every starting value under every step, against the plainest statement of what the step means.</summary>
public class RuleModelTests
{
    private const long Today = 20_000;
    private const long Now = (Today * TimeSpan.MillisecondsPerDay) + 5000;

    private static readonly long[] Unsigned = Range(0, 15);
    private static readonly long[] Signed = Range(-8, 7);
    private static readonly long[] Amounts = [long.MinValue, .. Range(-17, 17), long.MaxValue];
    private static readonly long[] Moments = [0, .. Range(Now - 3, Now + 9)];
    private static readonly long[] Tallies =
    [
        .. from day in Range(Today - 1, Today + 1) from count in Range(0, 7) select (day << 3) | count,
    ];

    private static readonly Dictionary<string, Rule> Rules = new()
    {
        ["capped increment"] = new(
            "Capped",
            Unsigned,
            Amounts,
            (update, by) => update.IncrementCapped(by),
            (was, by) =>
                by switch
                {
                    > 0 => (long)Int128.Min((Int128)was + by, 11),
                    < 0 => (long)Int128.Max((Int128)was + by, 2),
                    _ => was,
                }
        ),
        ["strict increment"] = new(
            "Strict",
            Signed,
            Amounts,
            (update, by) => update.IncrementStrict(by),
            (was, by) => (by > 0 && (Int128)was + by > 4) || (by < 0 && (Int128)was + by < -5) ? null : was + by
        ),
        ["capped set"] = new(
            "Capped",
            Unsigned,
            Range(0, 20),
            (update, to) => update.SetCapped((byte)to),
            (_, to) => Math.Clamp(to, 2, 11)
        ),
        ["capped raise"] = new(
            "Capped",
            Unsigned,
            Unsigned,
            (update, to) => update.RaiseCapped((byte)to),
            (was, to) => Math.Max(was, Math.Clamp(to, 2, 11))
        ),
        ["raise"] = new(
            "Free",
            Signed,
            Signed,
            (update, to) => update.RaiseFree((sbyte)to),
            (was, to) => Math.Max(was, to)
        ),
        ["lower"] = new(
            "Free",
            Signed,
            Signed,
            (update, to) => update.LowerFree((sbyte)to),
            (was, to) => Math.Min(was, to)
        ),
        ["lower from null"] = new(
            "Best",
            Unsigned,
            Range(1, 15),
            (update, to) => update.LowerBest(TimeSpan.FromMilliseconds(to)),
            (was, to) => was == 0 ? to : Math.Min(was, to)
        ),
        ["add"] = new(
            "Flags",
            Unsigned,
            Unsigned,
            (update, flags) => update.AddFlags((Perks)flags),
            (was, flags) => was | flags
        ),
        ["remove"] = new(
            "Flags",
            Unsigned,
            Unsigned,
            (update, flags) => update.RemoveFlags((Perks)flags),
            (was, flags) => was & ~flags
        ),
        ["has"] = new(
            "Flags",
            Unsigned,
            Unsigned,
            (update, flags) => update.RequireFlagsHas((Perks)flags),
            (was, flags) => (was & flags) == flags ? was : null
        ),
        ["lacks"] = new(
            "Flags",
            Unsigned,
            Unsigned,
            (update, flags) => update.RequireFlagsLacks((Perks)flags),
            (was, flags) => (was & flags) == 0 ? was : null
        ),
        ["spend"] = new(
            "Energy",
            Moments,
            Range(1, 3),
            (update, amount) => update.SpendEnergy(amount),
            (was, amount) => EnergyOf(was) >= amount ? Math.Max(was, Now) + (2 * amount) : null
        ),
        ["restore"] = new(
            "Energy",
            Moments,
            Range(0, 5),
            (update, amount) => update.RestoreEnergy(amount),
            (was, amount) => Math.Max(0, amount < 3 ? was - (2 * amount) : Math.Min(was, 1))
        ),
        ["at least"] = new(
            "Energy",
            Moments,
            Range(-1, 4),
            (update, least) => update.RequireEnergyAtLeast(least),
            (was, least) => EnergyOf(was) >= least ? was : null
        ),
        ["at most"] = new(
            "Energy",
            Moments,
            Range(-1, 4),
            (update, most) => update.RequireEnergyAtMost(most),
            (was, most) => EnergyOf(was) <= most ? was : null
        ),
        ["count"] = new(
            "Daily",
            Tallies,
            Range(-8, 8),
            (update, by) => update.IncrementDaily(by),
            (was, by) =>
                DailyOf(was) + by is var count && (count < 0 || (by > 0 && count > 5))
                    ? null
                    : (Math.Max(was >> 3, Today) << 3) | count
        ),
        ["counted"] = new(
            "Daily",
            Tallies,
            Range(0, 8),
            (update, least) => update.RequireDailyBetween(least, least + 1),
            (was, least) => DailyOf(was) - least is 0 or 1 ? was : null
        ),
    };

    public static MatrixTheoryData<StoreKind, string> Cases => new([StoreKind.InMemory, StoreKind.Redis], Rules.Keys);

    [Theory]
    [MemberData(nameof(Cases))]
    public async Task A_step_does_what_its_model_says_and_touches_nothing_else(StoreKind kind, string name)
    {
        var store = (await TestStore.OpenAsync(kind, time: new(DateTimeOffset.FromUnixTimeMilliseconds(Now)))).Store;
        var records = new NarrowRepository(store);
        var rule = Rules[name];
        var field = NarrowCodec.Layout.Fields.Single(field => field.Name == rule.Field);
        await Task.WhenAll(
            from start in rule.Starts
            from argument in rule.Arguments
            select CheckAsync(start, argument)
        );

        async Task CheckAsync(long start, long argument)
        {
            var id = $"{start}_{argument}";
            var bytes = new Random(HashCode(start, argument)).Bytes(NarrowCodec.Size);
            field.Write(bytes, 0, start);
            await store.WriteAsync($"narrow:{id}", bytes);

            var result = await records.UpdateAsync(id, rule.Step(new(), argument));

            var expected = rule.Model(start, argument);
            field.Write(bytes, 0, expected ?? start);
            Assert.Equal((id, expected is null ? rule.Field : null), (id, result.RefusedBy));
            Assert.Equal(
                (id, Convert.ToHexString(bytes)),
                (id, Convert.ToHexString((await store.ReadAsync($"narrow:{id}"))!))
            );
            Assert.Equal(NarrowCodec.Decode(bytes), result.After);
        }
    }

    [Theory]
    [InlineData(StoreKind.InMemory)]
    [InlineData(StoreKind.Redis)]
    public async Task A_spend_without_a_script_is_the_same_spend(StoreKind kind)
    {
        var clock = new FakeTimeProvider(DateTimeOffset.FromUnixTimeMilliseconds(Now));
        var squires = new SquireRepository((await TestStore.OpenAsync(kind, time: clock)).Store);
        var id = 0;
        foreach (
            var untilFull in new long[]
            {
                -Now,
                -1,
                0,
                1,
                299_999,
                300_000,
                300_001,
                8_700_000,
                8_700_001,
                9_000_000,
                99_000_000,
            }
        )
        {
            foreach (var amount in new long[] { 0, 1, 29, 30 })
            {
                await squires.Stamina.SetAsync(
                    ++id,
                    new() { FullAt = DateTimeOffset.FromUnixTimeMilliseconds(Now + untilFull) }
                );
                var had = Range(0, 30).Last(count => count == 0 || untilFull <= (30 - count) * 300_000);
                var wait = TimeSpan.FromMilliseconds(had >= amount ? 0 : untilFull - ((30 - amount) * 300_000));
                var left = had >= amount ? had - amount : had;

                Assert.Equal(new(had >= amount, left, wait), await squires.Stamina.TrySpendAsync(id, amount));
                Assert.Equal(left, (await squires.Stamina.GetAsync(id)).At(clock.GetUtcNow()));
            }
        }
    }

    private static int HashCode(long start, long argument) => (int)((start * 31) + (argument % 1000));

    private static long[] Range(long first, long last) =>
        [.. Enumerable.Range(0, (int)(last - first) + 1).Select(i => first + i)];

    // One unit is missing for each two milliseconds, or part of them, until it is full.
    private static long EnergyOf(long fullAt) => Range(1, 3).Count(unit => fullAt - (2 * (3 - unit)) <= Now);

    private static long DailyOf(long bits) => bits >> 3 < Today ? 0 : bits & 7;

    /// <summary>The model gives the stored number afterwards, or null for a refusal.</summary>
    private sealed record Rule(
        string Field,
        long[] Starts,
        long[] Arguments,
        Func<NarrowUpdate, long, NarrowUpdate> Step,
        Func<long, long, long?> Model
    );
}
