using System.Reflection;

namespace BitfieldMapper.Generator.Tests;

/// <summary>Moves that are allowed, compiled and run as a user would.</summary>
public class MoveTests
{
    private const string To = """MovingTo("u16", 8)""";

    [Theory]
    [InlineData($"[R] record R([A] [{To}] int A);")]
    [InlineData($"[R] record R([property: A] [property: {To}] int A);")]
    [InlineData($"[R] record struct R([A] [field: {To}] int A);")]
    [InlineData($"[R] class R {{ [A] [{To}] public int A {{ get; init; }} }}")]
    [InlineData($"[R] struct R {{ [A] [{To}] public int A; }}")]
    [InlineData($"[R] class R([{To}] int a) {{ [A] public int A => a; }}")]
    [InlineData($"abstract record Base([A] [{To}] int A); [R] record R(int A) : Base(A);")]
    [InlineData(
        $"abstract class Base {{ [A] public abstract int A {{ get; set; }} }} [R] class R : Base {{ [{To}] public override int A {{ get; set; }} }}"
    )]
    public void A_move_works_wherever_Bits_does(string declarations) =>
        Assert.Equal("500000 00012C", Run(declarations, """$"{Again(0x50)} {Again(0, 1, 44)}" """));

    [Fact]
    public void A_move_is_inherited_from_another_assembly()
    {
        var library = Compiled
            .From(ShapeTests.Declare($"public abstract class Base {{ [A] [{To}] public int A; }}"))
            .Emit();
        var compiled = Compiled.From(
            ShapeTests.Declare("[R] class R : Base;"),
            references: Microsoft.CodeAnalysis.MetadataReference.CreateFromImage(library)
        );

        Assert.Equal(3, compiled.Load(library).GetType("RCodec")!.GetField("Size")!.GetValue(null));
    }

    [Theory]
    [InlineData("""[Bits("u1", 8), MovedFrom("u1", 0)] bool A""", "True 0080")]
    [InlineData("""[Bits("i8", 8), MovedFrom("i4", 0)] sbyte A""", "-8 00F8")]
    [InlineData("""[Bits("i8", 8), MovedFrom("u4", 0)] E A""", "X 0008")]
    [InlineData("""[Bits("i4", 8), MovedFrom("i4", 0)] E4 A""", "Top 0080")]
    [InlineData("""[Bits("u8", 8), MovedFrom("u4", 0)] System.TimeSpan? A""", "00:00:00.0080000 0008")]
    [InlineData("""[Bits("u8", 8, Converter = typeof(C)), MovedFrom("u4", 0)] string A""", "#8 0008")]
    [InlineData("""[Bits("u8", 8, Initial = 200), MovedFrom("u4", 0)] byte A""", "8 0008")]
    [InlineData("""[Bits("u4", 0, Max = 200, Overflow = Overflow.Fail), MovingTo("u8", 8)] byte A""", "8 8000")]
    public void Each_kind_reads_a_value_that_has_not_moved(string member, string expected) =>
        Assert.Equal(
            expected,
            Run(
                $$"""
                [System.Flags] enum E { X = 8 }
                [System.Flags] enum E4 { Top = -8 }
                class C : IBitsConverter<string>
                {
                    public long ToBits(string value) => long.Parse(value[1..]);
                    public string FromBits(long bits) => $"#{bits}";
                }
                [R] record R({{member}});
                """,
                """$"{RCodec.Decode([0x80]).A} {Again(0x80)}" """
            )
        );

    [Fact]
    public void An_array_keeps_its_length_unless_the_move_gives_one() =>
        Assert.Equal(
            "000102",
            Run("""[R] record R([Bits("u8", 8, Length = 2), MovedFrom("u4", 0)] byte[] A);""", "Again(0x12)")
        );

    [Theory]
    [InlineData("[A] byte A")]
    [InlineData("""[A] [MovingTo("u8", 8)] byte A""")]
    [InlineData("""[Bits("u8", 8), MovedFrom("u4", 0)] byte A""")]
    [InlineData("""[Bits("u8", 8)] byte A""")]
    public void A_packed_record_has_one_size_in_every_stage(string member) =>
        Assert.Equal(
            "000000",
            Run($$"""[BitfieldRecord("r:{page}", RecordsPerKey = 9, Size = 3)] record R({{member}});""", "Again()")
        );

    [Fact]
    public void An_attribute_of_the_users_with_the_same_name_is_no_move() =>
        Assert.Equal(
            "50",
            Run(
                """
                namespace Game;
                class MovingToAttribute(string type, int offset) : System.Attribute { public string Text => type + offset; }
                [R] record R([A] [property: MovingTo("u8", 8)] byte A, [property: NotStored, MovingTo("", 0)] byte B = 0);
                """,
                "Again(0x50)"
            )
        );

    // Again decodes bytes, and encodes the record that it got.
    private static object? Run(string declarations, string expression) =>
        Compiled
            .From(
                ShapeTests.Declare(
                    $$"""
                    {{declarations}}
                    static class Check
                    {
                        public static string Run() => {{expression}};
                        static string Again(params byte[] bytes) => System.Convert.ToHexString(RCodec.Encode(RCodec.Decode(bytes)));
                    }
                    """
                )
            )
            .Load()
            .GetTypes()
            .Single(type => type.Name == "Check")
            .GetMethod("Run", BindingFlags.Public | BindingFlags.Static)!
            .Invoke(null, []);
}
