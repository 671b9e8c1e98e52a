namespace BitfieldMapper.Generator.Tests;

/// <summary>Walks the library's enums, so a member that the generator lacks fails.</summary>
public class EveryKindTests
{
    private static readonly Dictionary<FieldKind, string> Members = new()
    {
        [FieldKind.Number] = """[Bits("u8", 0)] byte""",
        [FieldKind.Boolean] = """[Bits("u1", 0)] bool""",
        [FieldKind.Enum] = """[Bits("u8", 0)] System.DayOfWeek""",
        [FieldKind.Flags] = """[Bits("u16", 0)] System.AttributeTargets""",
        [FieldKind.Date] = """[Bits("u16", 0)] System.DateOnly""",
        [FieldKind.Timestamp] = """[Bits("u32", 0)] System.DateTimeOffset""",
        [FieldKind.Converted] = """[Bits("u16", 0, Converter = typeof(Letters))] char""",
        [FieldKind.Duration] = """[Bits("u32", 0)] System.TimeSpan""",
        [FieldKind.Refilling] =
            """[Bits("u48", 0, Max = 5), Refills(EverySeconds = 1)] RefillingCount""",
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

    private static FieldLayout LayoutOf(string member)
    {
        var source = $$"""
            using BitfieldMapper;
            [BitfieldRecord("cup:{id}")] public record Cup({{member}} A);
            class Letters : IBitsConverter<char>
            {
                public long ToBits(char value) => value;
                public char FromBits(long bits) => (char)bits;
            }
            """;
        var codec = Compiled.From(source).Load().GetType("CupCodec")!;
        return ((RecordLayout)codec.GetProperty("Layout")!.GetValue(null)!).Fields[0];
    }
}
