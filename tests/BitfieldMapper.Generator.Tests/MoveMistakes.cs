namespace BitfieldMapper.Generator.Tests;

/// <summary>Mistakes in a move, marked as in <see cref="DiagnosticTests"/>.</summary>
public static class MoveMistakes
{
    public static TheoryData<string, string, string> Cases =>
        new()
        {
            { "BFM001", """[R] record R([A] [«MovingTo("u64", 8)»] long A);""", "the type \"u64\"" },
            { "BFM002", """[R] record R([A] [«MovedFrom("u2", "8x")»] long A);""", "the offset \"8x\"" },
            {
                "BFM003",
                """[R] record R([A] [«MovingTo("u8", 0)»] byte A);""",
                "'A' (new bits 0-7) overlaps 'A' (old bits 0-3); move it to the free offset 8"
            },
            {
                "BFM003",
                """[R] record R([A] [«MovingTo("u8", 8)»] byte A, [B] int B);""",
                "'A' (new bits 8-15) overlaps 'B' (bits 4-15); move it to the free offset 16"
            },
            {
                "BFM003",
                """[R] record R([«Bits("u4", 0)»] byte B, [Bits("u8", 8), MovedFrom("u4", 0)] byte A);""",
                "'B' (bits 0-3) overlaps 'A' (old bits 0-3); if it is the new one, move it to the free offset 16"
            },
            {
                "BFM003",
                """[R] record R([«Bits("u4", 8)»] byte B, [Bits("u8", 8), MovedFrom("u4", 0)] byte A);""",
                "overlaps 'A' (new bits 8-15)"
            },
            {
                "BFM003",
                """[R] record R([«Bits("u8", 0)», MovedFrom("u4", 0)] byte A);""",
                "the offset that it had in the deploy before"
            },
            {
                "BFM003",
                """[R] record R([Bits("u8", 8), MovedFrom("u4", 0)] byte A, [Bits("u8", 16), «MovedFrom("u4", 2)»] byte B);""",
                "'B' (old bits 2-5) overlaps 'A' (old bits 0-3); each place"
            },
            {
                "BFM003",
                """[BitfieldRecord("r:{page}", RecordsPerKey = 9, Size = 2)] record R([A] [«MovingTo("u8", 8)»] byte A, [B] int B);""",
                "the record is out of room"
            },
            { "BFM004", """[R] record R([«Bits("u4", 0)», MovingTo("u9", 8)] byte A);""", "cannot hold u9" },
            { "BFM004", """[R] record R([«Bits("u1", 0)», MovingTo("u2", 8)] bool A);""", "use u1 for a bool" },
            { "BFM013", """[R] record R([A] [«MovingTo("u8", 524281)»] byte A);""", "ends at byte 65537" },
            { "BFM013", """[R] record R([A] [«MovedFrom("u2", 524287)»] byte A);""", "ends at byte 65537" },
            {
                "BFM016",
                """[R] record R([A] [«MovingTo("u8", 8, Length = 2)»] byte A);""",
                "is not a one-dimensional array"
            },
            {
                "BFM016",
                """[R] record R([Bits("u4", 0, Length = 2), «MovedFrom("u2", 8, Length = 0)»] byte[] A);""",
                "a Length below 1"
            },
            {
                "BFM020",
                """[«BitfieldRecord("r:{page}", RecordsPerKey = 9, Size = 2)»] record R([A] [MovingTo("u8", 9)] byte A);""",
                "'R' is out of room: the move of 'A' takes 3 bytes, and the Size of a packed record, here 2, can never change; use free bits below 16"
            },
            {
                "BFM020",
                """[«BitfieldRecord("r:{page}", RecordsPerKey = 9, Size = 2)»] record R([A] [MovedFrom("u2", 15)] byte A);""",
                "is out of room"
            },
            {
                "BFM020",
                """[«BitfieldRecord("r:{page}", RecordsPerKey = 9)»] record R([A] [MovingTo("u8", 9)] byte A);""",
                "without Size; set Size to 3"
            },
            {
                "BFM023",
                """[R] record R([«Bits("u4", 0, Max = 256, Overflow = Overflow.Fail)», MovingTo("u8", 8)] int A);""",
                "a bound outside u8"
            },
            {
                "BFM024",
                """[R] record R([«Bits("u4", 0, Initial = 16)», MovingTo("u8", 8)] byte A);""",
                "starts in its old place, which holds 0 to 15"
            },
            {
                "BFM024",
                """[R] record R([«Bits("u4", 0, Initial = 15)», MovingTo("u8", 8)] int? A);""",
                "starts in its old place, which holds 0 to 14"
            },
            {
                "BFM024",
                """[R] record R([«Bits("u8", 0, Scale = 2, Initial = 2.56)», MovingTo("u16", 8)] decimal A);""",
                "starts in its old place, which holds 0.00 to 2.55"
            },
            {
                "BFM030",
                """[R] record R([Bits("u16", 0), «MovingTo("i16", 16)»] int A);""",
                "'A' cannot move: its new type, i16 (-32768 to 32767), does not hold every value of its old type, u16 (0 to 65535); use an unsigned type of at least 16 bits, or a signed one of at least 17"
            },
            {
                "BFM030",
                """[R] record R([Bits("i8", 0), «MovingTo("u40", 16)»] long A);""",
                "use a signed type of at least 8 bits"
            },
            { "BFM030", """[R] record R([A] [«MovedFrom("u5", 8)»] byte A);""", "its old type, u5" },
            {
                "BFM030",
                """[R] record R([Bits("u4", 0, Length = 3), «MovingTo("u8", 16, Length = 2)»] byte[] A);""",
                "its new Length, 2, would lose some of its 3 elements"
            },
            {
                "BFM030",
                """[R] record R([Bits("u4", 0, Length = 2), «MovedFrom("u4", 16, Length = 3)»] byte[] A);""",
                "make it 3 or more"
            },
            {
                "BFM030",
                """class C : IBitsConverter<byte[]> { public long ToBits(byte[] v) => 0; public byte[] FromBits(long b) => []; } [R] record R([Bits("u4", 0, Converter = typeof(C)), «MovingTo("u8", 8, Length = 2)»] byte[] A);""",
                "stores the array as one value"
            },
            {
                "BFM030",
                """[R] record R([Bits("u48", 0, Max = 3), Refills(EverySeconds = 1), «MovingTo("u48", 48)»] RefillingCount A);""",
                "it is a count"
            },
            {
                "BFM030",
                """[R] record R([Bits("u32", 24), Resets(ResetPeriod.Day), «MovedFrom("u24", 0)»] ResettingCount A);""",
                "it is a count"
            },
            {
                "BFM030",
                """[System.Flags] enum E { X = 1 } [R] record R([Bits("i8", 0), «MovingTo("i16", 8)»] E A);""",
                "the top flag of i8 is its sign"
            },
            {
                "BFM030",
                """[R] record R([A] [«MovingTo("u8", 8)», MovedFrom("u2", 16)] byte A);""",
                "more than one [MovingTo] or [MovedFrom]"
            },
            {
                "BFM030",
                """[R] record R([A] [MovingTo("u8", 8)] [property: «MovingTo("u8", 16)»] byte A);""",
                "more than one"
            },
            {
                "BFM030",
                """[R] record R([A] byte A, [«MovingTo("u8", 8)»] byte B);""",
                "'B' cannot move: it has no [Bits]"
            },
            { "BFM030", """[R] record R([A] byte A, [property: «MovedFrom("u8", 8)»] byte B);""", "it has no [Bits]" },
            {
                "BFM030",
                """[R] record R([A] byte A) { void M([«MovingTo("u8", 8)»] byte b) { } }""",
                "it has no [Bits]"
            },
            {
                "BFM030",
                """[R] class R { [A] [property: «MovingTo("u8", 8)»] public byte A; }""",
                "'property:' puts its move on nothing"
            },
        };
}
