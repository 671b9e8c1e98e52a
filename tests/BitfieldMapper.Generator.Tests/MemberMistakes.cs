namespace BitfieldMapper.Generator.Tests;

/// <summary>Mistakes with offsets, scales, nulls, indexes and groups, marked as in <see cref="DiagnosticTests"/>.</summary>
public static class MemberMistakes
{
    private const string Slot = "[BitfieldGroup(Bits = 8)] record struct S([A] byte X);";

    public static TheoryData<string, string, string> Cases =>
        new()
        {
            {
                "BFM003",
                $"{Slot} [R] record R([«BitsAt(0, Length = 2)»] S[] A, [Bits(\"u1\", 15)] bool B);",
                "put the rest in a second array"
            },
            { "BFM003", $"{Slot} [R] record R([BitsAt(0)] S A, [«Bits(\"u1\", 7)»] bool B);", "free offset 8" },
            {
                "BFM003",
                """[BitfieldRecord("r:{id}", NextFreeBit = 64)] record R([A] byte A, [«Bits("u4", 0)»] byte B);""",
                "free offset 64"
            },
            { "BFM004", """[R] record R([«Bits("u1", 0)»] bool? A);""", "use u2 for a bool?" },
            {
                "BFM004",
                """[R] record R([«Bits("u9", 0)»] byte? A);""",
                "'A' is byte?, which cannot hold u9 (0 to 510); make it ushort?"
            },
            { "BFM005", """enum E { X = 3 } [R] record R([«Bits("u2", 0)»] E? A);""", "u2 holds 0 to 2" },
            { "BFM008", """[R] record R([«Bits("i1", 0)»] int? A);""", "give it two bits or more" },
            {
                "BFM009",
                """[BitfieldGroup(Bits = 8)] class S { [A] public byte X { get; } } [R] record R([«BitsAt(0)»] S A);""",
                "nothing sets 'X'"
            },
            { "BFM012", $"{Slot} record R([«BitsAt(0)»] S A);", "has no [BitfieldRecord]" },
            { "BFM014", """[R] record R([Bits("u9", 0, Scale = 2)] decimal A = «4.99m»);""", "set Initial = 4.99 on" },
            { "BFM014", """[R] record R([Bits("u9", 0)] int? A = «0»);""", "a missing key reads as null" },
            {
                "BFM015",
                """[BitfieldGroup(Bits = 8)] record struct S([A] byte X, bool «Y»); [R] record R([BitsAt(0)] S A);""",
                "Its type has no NextFreeBit"
            },
            { "BFM016", $"{Slot} [R] record R([«BitsAt(0)»] S[] A);", "it needs Length" },
            {
                "BFM023",
                """[R] record R([«Bits("u9", 0, Scale = 2, Max = 6, Overflow = Overflow.Fail)»] decimal A);""",
                "outside u9 (0.00 to 5.11)"
            },
            { "BFM023", """[R] record R([«Bits("u4", 0, Max = 15)»] int? A);""", "outside u4 (0 to 14)" },
            {
                "BFM023",
                """[R] record R([«Bits("u4", 0, Overflow = Overflow.Wrap)»] int? A);""",
                "is nullable, so it cannot wrap"
            },
            {
                "BFM024",
                """[R] record R([«Bits("u9", 0, Scale = 2, Initial = 1.005)»] decimal A);""",
                "more decimal places than its Scale"
            },
            { "BFM024", """[R] record R([«Bits("u9", 0, Scale = 2, Initial = 6)»] double A);""", "holds 0.00 to 5.11" },
            {
                "BFM024",
                """[R] record R([«Bits("u9", 0, Scale = 2, Initial = double.NaN)»] double A);""",
                "has the Initial NaN"
            },
            { "BFM024", """[R] record R([«Bits("u9", 0, Scale = 2, Initial = "1")»] double A);""", "use a number" },
            { "BFM030", """[R] record R([A] [«MovingTo("i8", 8)»] int? A);""", "it cannot gain a sign" },
            {
                "BFM032",
                """[R] record R([«Bits("u4")»] byte A);""",
                "run: dotnet format analyzers --diagnostics BFM015 BFM032"
            },
            {
                "BFM032",
                $"{Slot} [R] record R([A] byte B, [«BitsAt»] S A);",
                "Its type has no NextFreeBit, so the compiler cannot know"
            },
            {
                "BFM033",
                """[«BitfieldRecord("r:{id}", NextFreeBit = 3)»] record R([A] byte A);""",
                "raise NextFreeBit to 4"
            },
            { "BFM034", $"{Slot} [R] record R([«Bits(\"u8\", 0)»] S A);", "use [BitsAt] in place of [Bits]" },
            { "BFM034", $"{Slot} [R] record R([«BitsAt(0)»] S? A);", "no bits for null" },
            {
                "BFM034",
                $"{Slot} [R] record R([«BitsAt(0)», MovingTo(\"u8\", 8)] S A);",
                "cannot move, refill or reset as a whole"
            },
            { "BFM034", $"{Slot} [R] record R([«BitsAt(0, Length = 2049)»] S[] A);", "a record has at most 2048" },
            { "BFM034", "[R] record R([«BitsAt(0)»] int A);", "int is no group" },
            { "BFM034", "[BitfieldGroup] record S([A] byte X); [R] record R([«BitsAt(0)»] S A);", "needs Bits" },
            { "BFM034", "[BitfieldGroup(Bits = 8)] record S; [R] record R([«BitsAt(0)»] S A);", "stores nothing" },
            {
                "BFM034",
                "[BitfieldGroup(Bits = 8)] record S([A] byte X); [R] record R([«BitsAt(0)»] S? A);",
                "no bits for null"
            },
            {
                "BFM034",
                "[BitfieldGroup(Bits = 8)] record S<T>([A] byte X); [R] record R([«BitsAt(0)»] S<int> A);",
                "it is generic"
            },
            {
                "BFM034",
                "[BitfieldGroup(Bits = 8)] record S([«BitsAt(0)»] S X); [R] record R([BitsAt(0)] S A);",
                "would hold itself"
            },
            {
                "BFM034",
                """[BitfieldGroup(Bits = 3)] record S([«Bits("u4", 0)»] byte X); [R] record R([BitsAt(0)] S A, [BitsAt(8)] S B);""",
                "takes bits 0-3, but S has 3 Bits"
            },
            {
                "BFM034",
                "[BitfieldGroup(Bits = 8)] class S { [A] public byte X; [NotStored] public required string Y; } [R] record R([«BitsAt(0)»] S A);",
                "a required member that is not stored"
            },
            {
                "BFM034",
                $"{Slot} [BitfieldGroup(Bits = 16)] record T([BitsAt(0, Length = 2)] S[] Y); [R] record R([«BitsAt(0, Length = 2)»] T[] A);",
                "groups that hold an array of groups"
            },
            { "BFM035", """[R] record R([«Bits("u9", 0)»] decimal? A);""", "is decimal, so it needs a Scale" },
            { "BFM035", """[R] record R([«Bits("u9", 0, Scale = 19)»] float A);""", "from 0 to 18" },
            { "BFM035", """[R] record R([«Bits("u9", 0, Scale = 1)»] int A);""", "only a decimal, double or float" },
            {
                "BFM036",
                """enum E { X } [R] record R([«Bits("u4", 0, IndexedBy = typeof(E))»] byte A);""",
                "only an array"
            },
            {
                "BFM036",
                """[R] record R([«Bits("u4", 0, Length = 2, IndexedBy = typeof(int))»] byte[] A);""",
                "use a public or internal enum"
            },
            {
                "BFM036",
                """enum E { X, Y, Z } [R] record R([«Bits("u4", 0, Length = 2, IndexedBy = typeof(E))»] byte[] A);""",
                "E.Z is 2; raise Length"
            },
        };
}
