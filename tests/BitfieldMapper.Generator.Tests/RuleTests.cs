using Microsoft.CodeAnalysis.CSharp;

namespace BitfieldMapper.Generator.Tests;

/// <summary>Generated code for rules, compiled and run as a user would.</summary>
public class RuleTests
{
    private const string Usings =
        "using System; using System.Collections.Generic; using System.Linq; using System.Threading.Tasks; using BitfieldMapper;\n";

    private const string Heroes = """
        var heroes = new HeroRepository(store);
        Func<HeroUpdate, Task<Hero>> Apply = async update => (await heroes.UpdateAsync(1, update)).After;
        await Task.Yield();
        """;

    private const string Declarations = """
        [Flags] public enum Perks : byte { Vip = 1, Veteran = 2, Banned = 4 }

        [BitfieldRecord("hero:{id}", Overflow = Overflow.Fail)]
        public record Hero(
            [Bits("u32", 0, Initial = 1000)] uint Gold,
            [Bits("u7", 32, Max = 100, Initial = 100, Overflow = Overflow.Saturate)] byte Health,
            [Bits("u24", 39)] uint BestScore,
            [Bits("u8", 63)] Perks Perks,
            [Bits("u48", 71, Max = 30), Refills(EverySeconds = 300)] RefillingCount Stamina,
            [Bits("u24", 119, Max = 3), Resets(ResetPeriod.Day, TimeZone = "Asia/Shanghai", AtHour = 4)] ResettingCount Quests,
            [Bits("u32", 143)] DateTimeOffset? BannedUntil);

        [BitfieldRecord("match:{id}", ExpiresAfterSeconds = 86_400, SlidingExpiry = true)]
        public record Match([Bits("u8", 0)] byte Round);

        [BitfieldRecord("times:{id}")]
        public record struct Times(
            [Bits("u32", 0)] DateTime At,
            [Bits("i32", 32)] TimeSpan Took,
            [Bits("i16", 64)] DateOnly? Born,
            [Bits("u32", 80)] TimeSpan? Best,
            [Bits("u32", 112, Length = 2)] DateTime?[] Seen);

        [BitfieldRecord("start:{id}", Overflow = Overflow.Fail)]
        public record struct Start(
            [Bits("u1", 0, Initial = true)] bool On,
            [Bits("u3", 1, Initial = Perks.Vip | Perks.Banned)] Perks Perks,
            [Bits("i6", 4, Length = 2, Min = -9, Max = -1, Initial = -3)] int[] Debts);

        public readonly record struct PlayerId(long Value)
        {
            public static implicit operator RecordId(PlayerId id) => id.Value;
        }

        [BitfieldRecord("season:{season}:player:{id}", Id = typeof(PlayerId))]
        public record SeasonStats([Bits("u32", 0)] uint Wins);

        [BitfieldRecord("scores:{class}:{page}:{found}", RecordsPerKey = 1000, Size = 8, Id = typeof(int), MaxId = 5000)]
        public record struct Score([Bits("u32", "#0")] uint Points);
        """;

    [Theory]
    [InlineData("await heroes.Gold.IncrementAsync(1, 50)", "1050")]
    [InlineData("await heroes.Health.IncrementAsync(1, 50)", "100")]
    [InlineData("await heroes.BestScore.RaiseAsync(1, 900)", "900")]
    [InlineData("await heroes.Perks.AddAsync(1, Perks.Vip)", "Vip")]
    [InlineData("(await heroes.Stamina.TrySpendAsync(1, 5)).Left", "25")]
    [InlineData("await heroes.Quests.IncrementAsync(1, 2)", "2")]
    [InlineData("(await heroes.GetAsync(1)).BannedUntil is null", "True")]
    [InlineData("await heroes.BannedUntil.LowerAsync(1, now) == now", "True")]
    [InlineData("(await heroes.UpdateAsync(1, new HeroUpdate().RequireExists())).Applied", "False")]
    [InlineData("(await Apply(new HeroUpdate().SpendStamina(5).RestoreStamina(2))).Stamina.At(now)", "27")]
    [InlineData("(await Apply(new HeroUpdate().IncrementQuests(2).RequireQuestsBetween(2, 2))).Quests.At(now)", "2")]
    [InlineData("(await Apply(new HeroUpdate().RequireStaminaAtMost(29).SetGold(1))).Gold", "1000")]
    [InlineData("(await Apply(new HeroUpdate().RequireStaminaAtLeast(30).SetGold(1))).Gold", "1")]
    [InlineData("(await Apply(new HeroUpdate().RaiseGold(7).LowerGold(800))).Gold", "800")]
    [InlineData(
        "(await Apply(new HeroUpdate().AddPerks(Perks.Vip | Perks.Veteran).RequirePerksHas(Perks.Vip).RemovePerks(Perks.Vip).RequirePerksLacks(Perks.Vip))).Perks",
        "Veteran"
    )]
    [InlineData("HeroCodec.Decode(HeroCodec.Encode(await heroes.GetAsync(1) with { Health = 120 })).Health", "100")]
    [InlineData(
        "new HeroUpdate().SetGold(1).ApplyTo(await heroes.GetAsync(1) with { Health = 120 }).After.Health",
        "120"
    )]
    [InlineData("MatchCodec.Layout.Rules is { ExpiresAfterSeconds: 86_400, SlidingExpiry: true }", "True")]
    [InlineData(
        "await new StartRepository(store).GetAsync(1) is { On: true, Perks: Perks.Vip | Perks.Banned, Debts: [-3, -3] }",
        "True"
    )]
    [InlineData(
        "Convert.ToHexString(TimesCodec.Encode(new(DateTime.UnixEpoch.AddSeconds(5), TimeSpan.FromMilliseconds(-1), null, TimeSpan.FromSeconds(1), [null, DateTime.UnixEpoch.AddSeconds(2)])))",
        "00000005FFFFFFFF0000000003E80000000000000002"
    )]
    [InlineData(
        "TimesCodec.Decode([]) is { At.Kind: DateTimeKind.Utc, Born: null, Best: null, Seen: [null, null] }",
        "True"
    )]
    [InlineData(
        "await new SeasonStatsRepository(store, season: 3).Wins.IncrementAsync(new PlayerId(7), 1) + await new SeasonStatsRepository(store, season: 4).Wins.GetAsync(new PlayerId(7))",
        "1"
    )]
    [InlineData(
        "await new ScoreRepository(store, @class: \"a\", found: 2).Points.IncrementAsync(7, 3) + await new ScoreRepository(store, \"a\", 2).Points.GetAsync(7)",
        "6"
    )]
    [InlineData(
        "ScoreCodec.Layout.Rules is { IdType: \"int\", MaxId: 5000 } && SeasonStatsCodec.Layout.Rules.IdType is null",
        "True"
    )]
    [Slow]
    public async Task A_call_gives_what_its_rule_says(string expression, string expected) =>
        Assert.Equal(expected, await RunAsync(Declarations, $"{Heroes} return {expression};"));

    [Fact]
    public async Task A_record_outside_its_bounds_leaves_the_destination_as_it_was() =>
        Assert.Equal(
            "0909",
            await RunAsync(
                Declarations,
                """
                byte[] bytes = [9, 9];
                try { StartCodec.Encode(new(true, Perks.Vip, [-1, -10]), bytes); }
                catch (ArgumentOutOfRangeException) { return Convert.ToHexString(bytes); }
                return await Task.FromResult("accepted");
                """
            )
        );

    [Theory]
    [InlineData(LanguageVersion.CSharp12)]
    [InlineData(LanguageVersion.CSharp14)]
    public async Task Bulk_calls_take_the_declared_id_type(LanguageVersion version) =>
        Assert.Equal(
            "5 6 0 6 2",
            await RunAsync(
                Declarations,
                """
                var stats = new SeasonStatsRepository(store, 3);
                var ids = new List<PlayerId> { new(1), new(2), new(3) };
                await stats.SetManyAsync([(ids[0], new SeasonStats(5))]);
                await stats.SetManyAsync(new Dictionary<PlayerId, SeasonStats> { [ids[1]] = new(6) });
                var read = (await stats.GetManyAsync(ids)).Concat(await stats.GetManyAsync([(RecordId)2]));
                return $"{string.Join(' ', read.Select(found => found.Wins))} {await stats.DeleteManyAsync(ids)}";
                """,
                version
            )
        );

    [Theory]
    [InlineData("""[Bits("u8", 0)] byte Gold, [Bits("u8", 8)] byte RaiseGold""")]
    [InlineData("""[Bits("u8", 8)] byte RaiseGold, [Bits("u8", 0)] byte Gold""")]
    public async Task A_field_named_as_a_step_keeps_its_members(string fields) =>
        Assert.Equal(
            "7 3",
            await RunAsync(
                $$"""[BitfieldRecord("r:{id}")] public record R({{fields}});""",
                """
                var records = new RRepository(store);
                await records.UpdateAsync(1, new RUpdate().SetRaiseGold(3).RaiseGold(7));
                return $"{await records.Gold.GetAsync(1)} {await records.RaiseGold.GetAsync(1)}";
                """
            )
        );

    [Theory]
    [InlineData("""[Bits("u3", 0)] P Perks, [Bits("u3", 3)] P PerksHas""")]
    [InlineData("""[Bits("u3", 3)] P PerksHas, [Bits("u3", 0)] P Perks""")]
    public async Task A_step_yields_its_name_to_a_guard_of_a_field(string fields) =>
        Assert.Equal(
            "True True False False",
            await RunAsync(
                $$"""
                [Flags] public enum P { A = 1 }
                [BitfieldRecord("r:{id}")] public record R({{fields}}, [Bits("u1", 6)] bool Exists, [Bits("u3", 7)] P Set, [Bits("u3", 10)] P Guard);
                """,
                """
                var records = new RRepository(store);
                await records.UpdateAsync(1, new RUpdate().SetPerksHas(P.A).AddSet(P.A).AddGuard(P.A));
                var exists = new RUpdate().RequireExists;
                return string.Join(
                    ' ',
                    (await records.UpdateAsync(1, new RUpdate().RequirePerksHas(P.A))).Applied,
                    (await records.UpdateAsync(2, exists(false))).Applied,
                    (await records.UpdateAsync(1, new RUpdate().RequirePerksHasStep(P.A))).Applied,
                    (await records.UpdateAsync(3, new RUpdate().RequireExistsStep())).Applied);
                """
            )
        );

    [Fact]
    public async Task A_step_yields_its_name_to_an_extension_method_and_to_its_class() =>
        Assert.Equal(
            "12",
            await RunAsync(
                """
                [BitfieldRecord("r:{id}")] public record Raise([Bits("u8", 0)] byte Gold, [Bits("u8", 8)] byte Update);
                public static class Mine { public static RaiseUpdate RaiseGold(this RaiseUpdate update, byte by) => update.IncrementGold(by); }
                """,
                "return (await new RaiseRepository(store).UpdateAsync(1, new RaiseUpdate().SetGold(5).RaiseGold(7))).After.Gold;"
            )
        );

    [Fact]
    public async Task WithNote_yields_its_name_to_an_extension_method() =>
        Assert.Equal(
            "3 why",
            await RunAsync(
                """
                [BitfieldRecord("r:{id}")] public record R([Bits("u8", 0), Journaled] byte Gold);
                public static class Mine { public static RUpdate WithNote(this RUpdate update, string note) => update.IncrementGold(note.Length); }
                """,
                """
                var records = new RRepository(store);
                await records.UpdateAsync(1, new RUpdate().WithNote("abc").WithNoteStep("why"));
                await foreach (var change in records.ReadJournalAsync(1)) { return $"{change.After} {change.Note}"; }
                return "none";
                """
            )
        );

    [Fact]
    public async Task An_overload_yields_to_a_member_of_the_users_part() =>
        Assert.Equal(
            "mine",
            await RunAsync(
                Declarations
                    + """
                    public partial class SeasonStatsRepository
                    {
                        public SeasonStatsRepository(BitfieldStore store) : this(store, season: 1) { }
                        public Task<string> DeleteManyAsync(IEnumerable<PlayerId> ids, System.Threading.CancellationToken token = default) => Task.FromResult("mine");
                    }
                    """,
                "return await new SeasonStatsRepository(store).DeleteManyAsync([new PlayerId(1)]);"
            )
        );

    [Fact]
    public void Rules_compile_in_an_old_language_version() =>
        Assert.NotEmpty(Compiled.From(Usings + Declarations, language: Compiled.OldLanguage).Emit());

    // The library checks rules again when it makes a layout, and must agree with the generator.
    [Fact]
    [Slow]
    public void Every_random_field_that_is_accepted_has_a_layout()
    {
        var random = new Random(13);
        var records = new List<string>();
        for (var i = 0; i < 600; i++)
        {
            var member = Pick(
                "]long",
                "]long",
                "]bool",
                "]TimeSpan",
                "]DateOnly?",
                "]ResetPeriod",
                ", Refills(EverySeconds = 0.001)]RefillingCount",
                ", Refills(EverySeconds = 157809600)]RefillingCount",
                ", Resets(ResetPeriod.Month, AtHour = 23)]ResettingCount"
            );
            var type = Pick("u1", "i2", "u17", "u48", "u63", "i64");
            var rules = Maybe("Min") + Maybe("Max") + Maybe("Initial");
            var overflow = Pick("Wrap", "Saturate", "Fail");
            var keys = Pick("{id}\"", "{page}\", RecordsPerKey = 9, Size = 8");
            records.Add(
                $"[BitfieldRecord(\"r{i}:{keys})] public record struct R{i}([Bits(\"{type}\", 0, Overflow = Overflow.{overflow}{rules}){member} A);"
            );
        }

        var compiled = Compiled.From(Usings + string.Join('\n', records));
        var codecs = (compiled with { Ours = [] })
            .Load()
            .GetTypes()
            .Where(type => type.Name.EndsWith("Codec", StringComparison.Ordinal))
            .ToList();

        Assert.Equal(records.Count, codecs.Count + compiled.Ours.Length);
        Assert.InRange(codecs.Count, 50, 550);
        Assert.All(codecs, codec => Assert.IsType<RecordLayout>(codec.GetProperty("Layout")!.GetValue(null)));

        string Pick(params string[] choices) => choices[random.Next(choices.Length)];

        string Maybe(string name) =>
            random.Next(3) == 0 ? $", {name} = {Pick("-1", "0", "1", "2", "3", "long.MaxValue")}" : "";
    }

    private static async Task<string?> RunAsync(
        string declarations,
        string body,
        LanguageVersion version = LanguageVersion.CSharp14
    )
    {
        var source = $$"""
            {{Usings}}{{declarations}}
            public static class Check
            {
                public static async Task<object> RunAsync(BitfieldStore store, DateTimeOffset now) { {{body}} }
            }
            """;
        var compiled = Compiled.From(source, language: new(version));
        var run = compiled.Load().GetType("Check")!.GetMethod("RunAsync")!;
        Assert.Empty(await compiled.AnalyzeAsync());

        var clock = new StoppedClock();
        var store = new InMemoryBitfieldStore(clock, new() { TimeProvider = clock });
        return (await (Task<object>)run.Invoke(null, [store, clock.GetUtcNow()])!).ToString();
    }

    private sealed class StoppedClock : TimeProvider
    {
        public override DateTimeOffset GetUtcNow() => new(2024, 3, 5, 12, 0, 0, TimeSpan.Zero);
    }
}
