using System.Reflection;

namespace BitfieldMapper.Generator.Tests;

/// <summary>Walks the library's enums, so a member that the generator lacks fails.</summary>
[Slow]
public class EveryKindTests
{
    internal static readonly Dictionary<FieldKind, string> Members = new()
    {
        [FieldKind.Number] = """[Bits("u8", 0)] byte""",
        [FieldKind.Boolean] = """[Bits("u1", 0)] bool""",
        [FieldKind.Enum] = """[Bits("u8", 0)] System.DayOfWeek""",
        [FieldKind.Flags] = """[Bits("u16", 0)] System.AttributeTargets""",
        [FieldKind.Date] = """[Bits("u16", 0)] System.DateOnly""",
        [FieldKind.Timestamp] = """[Bits("u32", 0)] System.DateTimeOffset""",
        [FieldKind.Converted] = """[Bits("u16", 0, Converter = typeof(Letters))] char""",
        [FieldKind.Duration] = """[Bits("u32", 0)] System.TimeSpan""",
        [FieldKind.Refilling] = """[Bits("u48", 0, Max = 5), Refills(EverySeconds = 1)] RefillingCount""",
        [FieldKind.Resetting] = """[Bits("u24", 0), Resets(ResetPeriod.Day)] ResettingCount""",
    };

    public static TheoryData<FieldKind> Kinds => [.. Enum.GetValues<FieldKind>()];

    public static TheoryData<ResetPeriod> Periods => [.. Enum.GetValues<ResetPeriod>()];

    [Theory]
    [MemberData(nameof(Kinds))]
    public void Each_kind_has_a_member_type(FieldKind kind) =>
        Assert.Equal(kind, LayoutOf(Assert.Contains(kind, Members)).Kind);

    [Theory]
    [MemberData(nameof(Periods))]
    public void Each_period_reaches_the_layout(ResetPeriod period)
    {
        var field = LayoutOf($"""[Bits("u24", 0), Resets(ResetPeriod.{period})] ResettingCount""");

        Assert.Equal(period, field.Rules.ResetPeriod);
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void A_step_that_release_1_0_lacked_yields_to_a_user_s_method(FieldKind kind)
    {
        string[] firstSteps =
        [
            "SetA",
            "IncrementA",
            "RequireA",
            "RequireABetween",
            "RequireAAtLeast",
            "RequireAAtMost",
        ];
        var later = StepsOf(Compile(Members[kind])).Except(firstSteps).ToList();
        var mine = later.Select(name => $"public static void {name}(this CupUpdate update) {{ }}");

        var beside = StepsOf(Compile(Members[kind], $"static class Mine {{ {string.Concat(mine)} }}"));

        Assert.Equal(later.Select(name => $"{name}Step"), beside.Except(firstSteps));

        static IEnumerable<string> StepsOf(Assembly assembly)
        {
            var update = assembly.GetType("CupUpdate")!;
            return update.GetMethods().Where(method => method.DeclaringType == update).Select(method => method.Name);
        }
    }

    private static FieldLayout LayoutOf(string member)
    {
        var codec = Compile(member).GetType("CupCodec")!;
        return ((RecordLayout)codec.GetProperty("Layout")!.GetValue(null)!).Fields[0];
    }

    private static Assembly Compile(string member, string more = "")
    {
        var source = $$"""
            using BitfieldMapper;
            [BitfieldRecord("cup:{id}")] public record Cup({{member}} A);
            class Letters : IBitsConverter<char>
            {
                public long ToBits(char value) => value;
                public char FromBits(long bits) => (char)bits;
            }
            {{more}}
            """;
        return Compiled.From(source).Load();
    }
}
