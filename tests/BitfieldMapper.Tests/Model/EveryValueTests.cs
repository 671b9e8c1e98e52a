using BitfieldMapper.Tests.Ordinary;
using Case = (
    string Name,
    System.Func<BitfieldMapper.Tests.Model.TinyUpdate> Build,
    System.Func<decimal?, (bool Applied, decimal? Value)> Expect
);

namespace BitfieldMapper.Tests.Model;

[BitfieldGroup(Bits = 7)]
public record struct Cell([Bits("u3", 1, Overflow = Overflow.Saturate)] byte Charge);

[BitfieldRecord("tiny:{id}", Overflow = Overflow.Fail)]
public record Tiny(
    [Bits("i3", 0, Scale = 1, Overflow = Overflow.Wrap)] decimal Exact,
    [Bits("u3", 3, Scale = 2, Overflow = Overflow.Saturate)] double Ratio,
    [Bits("i3", 6, Scale = 1, Min = 0)] float Odds,
    [Bits("u3", 9)] int? Count,
    [Bits("u3", 12, Min = 2, Max = 5, Overflow = Overflow.Saturate)] byte? Stars,
    [Bits("u3", 15, Min = 2)] byte? Rank,
    [Bits("i3", 18)] int? Delta,
    [Bits("u3", 21, Scale = 1, Overflow = Overflow.Saturate)] decimal? Tip,
    [Bits("u2", 24)] Currency? Prize,
    [Bits("u2", 26)] bool? Agreed,
    [Bits("u3", 28)] TimeSpan Wait,
    [Bits("u3", 31, Length = 3, IndexedBy = typeof(Currency), Overflow = Overflow.Wrap)] byte[] Purse,
    [BitsAt(40, Length = 2)] Cell[] Cells
);

/// <summary>Every value of a narrow field of each kind meets every generated step, and plain arithmetic judges.</summary>
public class EveryValueTests
{
    private const Currency Gems = Currency.Gems;

    private static readonly Probe[] Probes =
    [
        new Probe<decimal, decimal>(
            "Exact",
            new(-0.4m, 0.3m, 0.1m, Overflow.Wrap),
            record => record.Exact,
            n => n,
            v => v
        )
        {
            Set = v => New().SetExact(v),
            Require = v => New().RequireExact(v),
            Guards = (a, b) =>
                [New().RequireExactBetween(a, b), New().RequireExactAtLeast(a), New().RequireExactAtMost(b)],
            Extremes = v => [() => New().RaiseExact(v), () => New().LowerExact(v)],
            Sums = (v, policy) => [() => New().IncrementExact(v, policy), () => New().SpendExact(v)],
        },
        new Probe<double, double>(
            "Ratio",
            new(0, 0.07m, 0.01m, Overflow.Saturate),
            record => record.Ratio,
            n => (double)n,
            v => (decimal)v
        )
        {
            Set = v => New().SetRatio(v),
            Require = v => New().RequireRatio(v),
            Guards = (a, b) =>
                [New().RequireRatioBetween(a, b), New().RequireRatioAtLeast(a), New().RequireRatioAtMost(b)],
            Extremes = v => [() => New().RaiseRatio(v), () => New().LowerRatio(v)],
            Sums = (v, policy) => [() => New().IncrementRatio(v, policy), () => New().SpendRatio(v)],
        },
        new Probe<float, float>(
            "Odds",
            new(0, 0.3m, 0.1m, Overflow.Fail, CanWrap: false),
            record => record.Odds,
            n => (float)n,
            v => (decimal)v
        )
        {
            Set = v => New().SetOdds(v),
            Require = v => New().RequireOdds(v),
            Guards = (a, b) =>
                [New().RequireOddsBetween(a, b), New().RequireOddsAtLeast(a), New().RequireOddsAtMost(b)],
            Extremes = v => [() => New().RaiseOdds(v), () => New().LowerOdds(v)],
            Sums = (v, policy) => [() => New().IncrementOdds(v, policy), () => New().SpendOdds(v)],
        },
        new Probe<int?, int>(
            "Count",
            new(0, 6, 1, Overflow.Fail, CanWrap: false),
            record => record.Count,
            n => (int)n,
            v => v
        )
        {
            Set = v => New().SetCount(v),
            Require = v => New().RequireCount(v),
            Guards = (a, b) =>
                [New().RequireCountBetween(a, b), New().RequireCountAtLeast(a), New().RequireCountAtMost(b)],
            Extremes = v => [() => New().RaiseCount(v), () => New().LowerCount(v)],
            Sums = (v, policy) => [() => New().IncrementCount(v, policy), () => New().SpendCount(v)],
        },
        new Probe<int?, int>(
            "Stars",
            new(2, 5, 1, Overflow.Saturate, CanWrap: false, Margin: 2),
            record => record.Stars,
            n => (int)n,
            v => v
        )
        {
            Set = v => New().SetStars((byte?)v),
            Require = v => New().RequireStars((byte?)v),
            Guards = (a, b) =>
                [
                    New().RequireStarsBetween((byte)a, (byte)b),
                    New().RequireStarsAtLeast((byte)a),
                    New().RequireStarsAtMost((byte)b),
                ],
            Extremes = v => [() => New().RaiseStars((byte)v), () => New().LowerStars((byte)v)],
            Sums = (v, policy) => [() => New().IncrementStars(v, policy), () => New().SpendStars(v)],
        },
        new Probe<int?, int>(
            "Rank",
            new(2, 6, 1, Overflow.Fail, CanWrap: false),
            record => record.Rank,
            n => (int)n,
            v => v
        )
        {
            Set = v => New().SetRank((byte?)v),
            Require = v => New().RequireRank((byte?)v),
            Sums = (v, policy) => [() => New().IncrementRank(v, policy), () => New().SpendRank(v)],
        },
        new Probe<int?, int>("Delta", new(-4, 2, 1, Overflow.Fail), record => record.Delta, n => (int)n, v => v)
        {
            Set = v => New().SetDelta(v),
            Require = v => New().RequireDelta(v),
            Guards = (a, b) =>
                [New().RequireDeltaBetween(a, b), New().RequireDeltaAtLeast(a), New().RequireDeltaAtMost(b)],
        },
        new Probe<decimal?, decimal>(
            "Tip",
            new(0, 0.6m, 0.1m, Overflow.Saturate, CanWrap: false),
            record => record.Tip,
            n => n,
            v => v
        )
        {
            Set = v => New().SetTip(v),
            Require = v => New().RequireTip(v),
            Guards = (a, b) => [New().RequireTipBetween(a, b), New().RequireTipAtLeast(a), New().RequireTipAtMost(b)],
            Extremes = v => [() => New().RaiseTip(v), () => New().LowerTip(v)],
            Sums = (v, policy) => [() => New().IncrementTip(v, policy), () => New().SpendTip(v)],
        },
        new Probe<Currency?, Currency>(
            "Prize",
            new(0, 2, 1, Overflow.Fail),
            record => record.Prize,
            n => (Currency)n,
            v => (int?)v
        )
        {
            Set = v => New().SetPrize(v),
            Require = v => New().RequirePrize(v),
        },
        new Probe<bool?, bool>(
            "Agreed",
            new(0, 1, 1, Overflow.Fail, Margin: 0),
            record => record.Agreed,
            n => n == 1,
            v => v is { } flag ? Convert.ToInt32(flag) : null
        )
        {
            Set = v => New().SetAgreed(v),
            Require = v => New().RequireAgreed(v),
        },
        new Probe<TimeSpan, TimeSpan>(
            "Wait",
            new(0, 7, 1, Overflow.Fail),
            record => record.Wait,
            n => TimeSpan.FromMilliseconds((long)n),
            v => (decimal)v.TotalMilliseconds
        )
        {
            Set = v => New().SetWait(v),
            Require = v => New().RequireWait(v),
            Guards = (a, b) =>
                [New().RequireWaitBetween(a, b), New().RequireWaitAtLeast(a), New().RequireWaitAtMost(b)],
            Extremes = v => [() => New().RaiseWait(v), () => New().LowerWait(v)],
            Sums = (v, policy) => [() => New().IncrementWait(v, policy), () => New().SpendWait(v)],
        },
        new Probe<int, int>(
            "Purse",
            new(0, 7, 1, Overflow.Wrap, Margin: 0),
            record => record.Purse[1],
            n => (int)n,
            v => v
        )
        {
            Set = v => New().SetPurse(Gems, (byte)v),
            Require = v => New().RequirePurse(Gems, (byte)v),
            Guards = (a, b) =>
                [
                    New().RequirePurseBetween(Gems, (byte)a, (byte)b),
                    New().RequirePurseAtLeast(Gems, (byte)a),
                    New().RequirePurseAtMost(Gems, (byte)b),
                ],
            Extremes = v => [() => New().RaisePurse(Gems, (byte)v), () => New().LowerPurse(Gems, (byte)v)],
            Sums = (v, policy) => [() => New().IncrementPurse(Gems, v, policy), () => New().SpendPurse(Gems, v)],
        },
        new Probe<int, int>(
            "Cells",
            new(0, 7, 1, Overflow.Saturate, Margin: 0),
            record => record.Cells[1].Charge,
            n => (int)n,
            v => v
        )
        {
            Set = v => New().SetCells(1, new((byte)v)),
            Require = v => New().RequireCells(1, new((byte)v)),
            Guards = (a, b) =>
                [
                    New().RequireCellsChargeBetween(1, (byte)a, (byte)b),
                    New().RequireCellsChargeAtLeast(1, (byte)a),
                    New().RequireCellsChargeAtMost(1, (byte)b),
                ],
            Extremes = v => [() => New().RaiseCellsCharge(1, (byte)v), () => New().LowerCellsCharge(1, (byte)v)],
            Sums = (v, policy) => [() => New().IncrementCellsCharge(1, v, policy), () => New().SpendCellsCharge(1, v)],
        },
    ];

    [Theory]
    [EveryStore(SlowOn = [StoreKind.Redis, StoreKind.Wrapped, StoreKind.Cluster])]
    public async Task Every_step_does_to_every_value_what_arithmetic_says(StoreKind kind)
    {
        var tinies = new TinyRepository((await TestStore.OpenAsync(kind)).Store);
        var starts = Probes.SelectMany(probe => probe.Values.Select(value => (Probe: probe, Start: value)));

        await Task.WhenAll(starts.Select((each, id) => TryAllAsync(tinies, id, each.Probe, each.Start)));
    }

    private static TinyUpdate New() => new();

    private static async Task TryAllAsync(TinyRepository tinies, int id, Probe probe, decimal? start)
    {
        var before = probe.SetTo(start).ApplyTo(TinyCodec.Decode([])).After;
        foreach (var (name, build, expect) in probe.Cases)
        {
            var (applied, value) = expect(start);
            var after = TinyCodec.Encode(probe.SetTo(applied ? value : start).ApplyTo(before).After);
            await tinies.SetAsync(id, before);

            var update = build();
            var result = await tinies.UpdateAsync(id, update);
            var stored = await tinies.GetAsync(id);

            var story = $"{probe.Name} {start?.ToString(provider: null) ?? "null"}, {name}";
            Assert.Equal((story, applied, applied ? value : start), (story, result.Applied, probe.Read(stored)));
            Assert.Equal(after, TinyCodec.Encode(stored));
            Assert.Equal(result, update.ApplyTo(before));
        }
    }

    /// <summary>A member's values in its own units. Operands go a margin of units past each end.</summary>
    private sealed record Scale(
        decimal Min,
        decimal Max,
        decimal Unit,
        Overflow Policy,
        bool CanWrap = true,
        int Margin = 2
    )
    {
        public IEnumerable<decimal> Numbers(int margin) =>
            Enumerable.Range(-margin, (int)((Max - Min) / Unit) + 1 + (2 * margin)).Select(n => Min + (n * Unit));

        public (bool Applied, decimal? Value) Fit(decimal wanted, Overflow policy)
        {
            var span = Max - Min + Unit;
            return policy switch
            {
                Overflow.Saturate => (true, Math.Clamp(wanted, Min, Max)),
                Overflow.Wrap => (true, Min + ((((wanted - Min) % span) + span) % span)),
                _ => (wanted >= Min && wanted <= Max, wanted),
            };
        }
    }

    private abstract record Probe(string Name)
    {
        public abstract IEnumerable<decimal?> Values { get; }

        public abstract Case[] Cases { get; }

        public abstract TinyUpdate SetTo(decimal? value);

        public abstract decimal? Read(Tiny record);
    }

    private sealed record Probe<TValue, TPlain>(
        string Name,
        Scale Scale,
        Func<Tiny, TValue> Get,
        Func<decimal, TPlain> From,
        Func<TValue, decimal?> To
    ) : Probe(Name)
    {
        public required Func<TValue, TinyUpdate> Set { get; init; }
        public required Func<TValue, TinyUpdate> Require { get; init; }
        public Func<TPlain, TPlain, TinyUpdate[]>? Guards { get; init; }
        public Func<TPlain, Func<TinyUpdate>[]>? Extremes { get; init; }
        public Func<TPlain, Overflow?, Func<TinyUpdate>[]>? Sums { get; init; }

        public override IEnumerable<decimal?> Values =>
            Scale.Numbers(0).Cast<decimal?>().Concat(default(TValue) is null ? [null] : []);

        public override Case[] Cases => field ??= [.. Writes(), .. Tests(), .. Additions()];

        public override TinyUpdate SetTo(decimal? value) => Set(ValueOf(value));

        public override decimal? Read(Tiny record) => To(Get(record));

        private TValue ValueOf(decimal? number) => number is null ? default! : (TValue)(object)From(number.Value)!;

        private IEnumerable<Case> Writes()
        {
            if (default(TValue) is null)
            {
                yield return ("set null", () => SetTo(null), _ => (true, null));
            }

            // Only a saturating field takes a value that does not fit.
            foreach (var n in Scale.Numbers(Scale.Policy == Overflow.Saturate ? Scale.Margin : 0))
            {
                var kept = Math.Clamp(n, Scale.Min, Scale.Max);
                yield return ($"set {n}", () => SetTo(n), _ => (true, kept));
                if (Extremes?.Invoke(From(n)) is [var raise, var lower])
                {
                    yield return ($"raise {n}", raise, was => (true, was > kept ? was : kept));
                    yield return ($"lower {n}", lower, was => (true, was < kept ? was : kept));
                }
            }
        }

        private IEnumerable<Case> Tests()
        {
            foreach (var n in Values.Union(Scale.Numbers(Scale.Margin).Cast<decimal?>()))
            {
                yield return ($"require {n}", () => Require(ValueOf(n)), was => (was == n, was));
            }

            foreach (var min in Guards is null ? [] : Scale.Numbers(Scale.Margin))
            {
                var open = Guards!(From(min), From(min));
                yield return ($"at least {min}", () => open[1], was => (was >= min, was));
                yield return ($"at most {min}", () => open[2], was => (was <= min, was));
                foreach (var max in Scale.Numbers(Scale.Margin).Where(max => max >= min))
                {
                    yield return (
                        $"between {min} and {max}",
                        () => Guards(From(min), From(max))[0],
                        was => (was >= min && was <= max, was)
                    );
                }
            }
        }

        private IEnumerable<Case> Additions()
        {
            Overflow?[] policies =
            [
                null,
                Overflow.Fail,
                Overflow.Saturate,
                .. Scale.CanWrap ? [Overflow.Wrap] : Array.Empty<Overflow?>(),
            ];
            foreach (var by in Enumerable.Range(-8, Sums is null ? 0 : 17).Select(units => units * Scale.Unit))
            {
                foreach (var policy in policies)
                {
                    yield return ($"add {by}, {policy}", Sums!(From(by), policy)[0], was =>
                        Scale.Fit((was ?? 0) + by, policy ?? Scale.Policy)
                    );
                }

                if (by >= 0)
                {
                    yield return ($"spend {by}", Sums!(From(by), null)[1], was =>
                        Scale.Fit((was ?? 0) - by, Overflow.Fail)
                    );
                }
            }
        }
    }
}
