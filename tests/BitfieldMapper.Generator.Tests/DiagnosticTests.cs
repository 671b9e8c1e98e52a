using System.Globalization;
using System.Text.RegularExpressions;
using Microsoft.CodeAnalysis;

namespace BitfieldMapper.Generator.Tests;

/// <summary>In each source, « and » mark where the one diagnostic must point.</summary>
public class DiagnosticTests
{
    private const string Record = """[«BitfieldRecord("r:{id}")»]""";
    private const string Bits = """[«Bits("u4", 0)»]""";

    public static TheoryData<string, string, string> Cases =>
        new()
        {
            {
                "BFM001",
                """[R] record R([«Bits("u64", 0)»] ulong A);""",
                "'A' has the type \"u64\": use i1 to i64 or u1 to u63, in lower case (Redis has no u64)"
            },
            { "BFM001", """[R] record R([«Bits("U8", 0)»] byte A);""", "\"U8\"" },
            { "BFM001", """[R] record R([«Bits(null!, 0)»] byte A);""", "the type \"\"" },
            { "BFM002", """[R] record R([«Bits("u8", -1)»] byte A);""", "'A' has the offset \"-1\": use a bit number" },
            { "BFM002", """[R] record R([«Bits("u8", "0x10")»] byte A);""", "\"0x10\"" },
            {
                "BFM002",
                """[R] record R([«Bits("u8", "#2305843009213693952")»] byte A);""",
                "\"#2305843009213693952\""
            },
            {
                "BFM003",
                """[R] record R([A] byte A, [«Bits("u1", 3)»] bool B);""",
                "'B' (bit 3) overlaps 'A' (bits 0-3); if it is the new one, move it to the free offset 4. Its type has no NextFreeBit, so the compiler cannot know"
            },
            {
                "BFM003",
                """[R] record R([Bits("u32", "#0")] uint A, [«Bits("u8", "#1")»] byte B);""",
                "'B' (bits 8-15) overlaps 'A' (bits 0-31), because #n counts in each field's own width; if"
            },
            {
                "BFM003",
                """[R] record R([«Bits("u4", 0, Length = 3)»] byte[] A, [Bits("u4", 8)] byte B);""",
                """'A' (bits 0-11) overlaps 'B' (bits 8-11); if the array has grown, give its [Bits] the old Length, and add [MovingTo("u4", 16, Length = 3)]"""
            },
            {
                "BFM004",
                """[R] record R([«Bits("u32", 0)»] int A);""",
                "'A' is int, which cannot hold u32 (0 to 4294967295); make it uint, or narrow the field"
            },
            { "BFM004", """[R] record R([«Bits("i4", 0)»] ulong A);""", "cannot hold i4 (-8 to 7); make it sbyte" },
            { "BFM004", """[R] record R([«Bits("u8", 0)»] bool A);""", "use u1 for a bool" },
            { "BFM004", """enum E : byte { X } [R] record R([«Bits("u9", 0)»] E A);""", "base the enum on ushort" },
            {
                "BFM005",
                $"enum E {{ X = 16 }} [R] record R({Bits} E A);",
                "'A' cannot store E.X = 16, because u4 holds 0 to 15; widen"
            },
            { "BFM006", $"[R] record R({Bits} string A);", "'A' is string, which has no built-in form" },
            { "BFM006", $"[R] record R({Bits} char? A);", "'A' is char?" },
            { "BFM006", $"[R] record R({Bits} byte[,] A);", "'A' is byte[*,*]" },
            { "BFM007", $"{Record} record R<T>([A] byte A);", "'R' cannot be a bitfield record: it is generic" },
            { "BFM007", $"class O<T> {{ {Record} public record R([A] byte A); }}", "inside a generic type" },
            { "BFM007", $"{Record} abstract record R([A] byte A);", "abstract" },
            { "BFM007", $"{Record} ref struct R {{ [A] public byte A {{ get; set; }} }}", "ref struct" },
            { "BFM007", $"class O {{ {Record} private record R([A] byte A); }}", "generated code cannot see it" },
            { "BFM007", $"{Record} file record R([A] byte A);", "generated code cannot see it" },
            { "BFM007", $"{Record} record R;", "it stores nothing" },
            {
                "BFM008",
                """[R] class R { [B] public int B; [property: «Bits("u4", 0)»] private byte _mana; }""",
                "'_mana' cannot be stored: 'property:' puts [Bits] on nothing"
            },
            {
                "BFM008",
                """using Stored = BitfieldMapper.BitsAttribute; abstract class Base { [property: «Stored("u4", 0)»] private byte _mana; } [R] class R : Base { [B] public int B; }""",
                "partial property"
            },
            {
                "BFM008",
                """[R] class R { [B] public int B; [field: «Bits("u4", 0)»] public byte A => 0; }""",
                "'field:' puts [Bits] on nothing"
            },
            {
                "BFM008",
                """[R] class R([property: «Bits("u4", 0)»] byte a = 0) { [B] public int B = a; }""",
                "'a' cannot be stored"
            },
            {
                "BFM008",
                $"[R] class R {{ {Bits} private byte A {{ get; set; }} }}",
                "'A' cannot be stored: generated code cannot read it"
            },
            { "BFM008", $"[R] class R {{ {Bits} public byte A {{ private get; set; }} }}", "cannot read it" },
            {
                "BFM008",
                $"[R] class R {{ {Bits}[System.Obsolete(\"\", true)] public byte A {{ get; set; }} }}",
                "cannot read it"
            },
            {
                "BFM008",
                $"interface I {{ byte A {{ get; }} }} [R] class R : I {{ {Bits} byte I.A => 0; }}",
                "cannot read it"
            },
            { "BFM008", $"[R] class R {{ {Bits} public const byte A = 0; }}", "it is static" },
            { "BFM008", $"[R] class R {{ {Bits} public byte this[int i] => 0; }}", "it is an indexer" },
            {
                "BFM008",
                $"[R] class R({Bits} byte a) {{ public int Twice => a * 2; }}",
                "'a' cannot be stored: it is not a constructor parameter with a property"
            },
            { "BFM008", $"[R] record R([B] int B) {{ void M({Bits} byte b) {{ }} }}", "'b' cannot be stored" },
            {
                "BFM008",
                $"class Base {{ {Bits} public byte A {{ get; set; }} }} [R] class R : Base {{ public new int A => 0; }}",
                "hides it"
            },
            { "BFM008", """[R] record R([A][property: «Bits("u4", 4)»] byte A);""", "more than one [Bits]" },
            { "BFM008", $"[R] record R({Bits}[NotStored] byte A);", "both [Bits] and [NotStored]" },
            { "BFM008", $"[R] record R({Bits} Missing A);", "is not known here" },
            {
                "BFM009",
                $"{Record} class R {{ [A] public byte A {{ get; private set; }} }}",
                "'R' cannot be constructed: nothing sets 'A'"
            },
            {
                "BFM009",
                $"{Record} class R {{ private R() {{ }} [A] public byte A {{ get; set; }} }}",
                "no public or internal constructor"
            },
            {
                "BFM009",
                $"{Record} class R {{ public R(string name) {{ }} [A] public byte A {{ get; set; }} }}",
                "parameter 'name' matches no member"
            },
            {
                "BFM009",
                $"{Record} class R {{ public R(int a) {{ }} [A] public byte A {{ get; }} }}",
                "nothing sets 'A'"
            },
            {
                "BFM010",
                """[«BitfieldRecord("player")»] record R([A] byte A);""",
                "The key template \"player\" is not valid: it must contain {id}"
            },
            {
                "BFM010",
                """[«BitfieldRecord("{id}:{id}")»] record R([A] byte A);""",
                "write {{ and }} for literal braces"
            },
            { "BFM010", """[«BitfieldRecord("{{id}}")»] record R([A] byte A);""", "it must contain {id}" },
            {
                "BFM010",
                """[«BitfieldRecord("r:{id}", RecordsPerKey = 10, Size = 1)»] record R([A] byte A);""",
                "it must contain {page}"
            },
            { "BFM010", """[«BitfieldRecord("\ud800{id}")»] record R([A] byte A);""", "unpaired surrogate" },
            {
                "BFM011",
                $"[R] record Old([A] byte A); {Record} record New([A] byte A);",
                "'New' can have the same key as 'Old'"
            },
            {
                "BFM011",
                """[R] record R([A] byte A); [«BitfieldRecord("r:{id}-bank")»] record Bank([A] byte A);""",
                "'Bank' can have the same key as 'R'"
            },
            { "BFM012", $"record R({Bits} byte A, [B] int B);", "because 'R' has no [BitfieldRecord]; add it" },
            { "BFM012", """record R([property: «Bits("u4", 0)»] byte A);""", "'R' has no [BitfieldRecord]" },
            {
                "BFM013",
                """[R] record R([«Bits("u8", 1, Length = 65536)»] byte[] A);""",
                "'A' ends at byte 65537, and a record takes at most 64 KiB; use a PackedArray"
            },
            {
                "BFM014",
                "[R] record R([A] byte A = «1», [B] int B = 0);",
                "'A' defaults to 1, but a missing key reads as zero"
            },
            {
                "BFM014",
                """[R] class R { [Bits("u1", 0)] public bool A { get; set; } = «true»; }""",
                "'A' defaults to true"
            },
            {
                "BFM015",
                "[R] record R([A] byte A, int «B»);",
                "'B' has no [Bits], so it is not stored; add [Bits], or [NotStored]"
            },
            {
                "BFM015",
                "[R] class R { [A] public byte A { get; set; } public string «Name» { get; } = \"\"; }",
                "'Name' has no [Bits]"
            },
            { "BFM016", $"[R] record R({Bits} byte[] A);", "'A' is an array, so it needs Length" },
            { "BFM016", """[R] record R([«Bits("u4", 0, Length = 2)»] byte A);""", "is not a one-dimensional array" },
            { "BFM016", """[R] record R([«Bits("u4", 0, Length = 0)»] byte[] A);""", "a Length below 1" },
            {
                "BFM017",
                """[R] record R([«Bits("u4", 0, Converter = typeof(string))»] float A);""",
                "The converter of 'A' must implement IBitsConverter<float>"
            },
            {
                "BFM017",
                """[R] record R([«Bits("u4", 0, Converter = typeof(System.Collections.Generic.List<>))»] float A);""",
                "must implement"
            },
            {
                "BFM017",
                """[R] record R([«Bits("u4", 0, Converter = typeof(IBitsConverter<int>[]))»] int A);""",
                "must implement"
            },
            {
                "BFM017",
                """class C(int n) : IBitsConverter<int> { public long ToBits(int v) => n; public int FromBits(long b) => n; } [R] record R([«Bits("u4", 0, Converter = typeof(C))»] int A);""",
                "that new() can make"
            },
            {
                "BFM018",
                $"class RCodec; {Record} record R([A] byte A);",
                "'R' cannot generate 'RCodec': that name is taken; set Name"
            },
            { "BFM018", $"class RRepository; {Record} record R([A] byte A);", "a partial class" },
            { "BFM018", $"public partial class RRepository; {Record} record R([A] byte A);", "make it internal" },
            {
                "BFM018",
                $"partial class RRepository : System.Exception; {Record} record R([A] byte A);",
                "has a base class"
            },
            {
                "BFM018",
                $"partial class RRepository {{ RRepository(BitfieldStore store) {{ }} }} {Record} record R([A] byte A);",
                "calls this(store)"
            },
            {
                "BFM018",
                $"partial class RRepository {{ int A => 0; }} {Record} record R([A] byte A);",
                "a member named 'A'"
            },
            {
                "BFM018",
                """[«BitfieldRecord("r:{id}", Name = "a b")»] record R([A] byte A);""",
                "Name must be a C# identifier"
            },
            {
                "BFM019",
                """[R] record R([«Bits("u4", 0, Overflow = (Overflow)3)»] byte A);""",
                "'A' has the overflow policy 3"
            },
            {
                "BFM020",
                """[«BitfieldRecord("r:{page}", RecordsPerKey = 10)»] record R([B] int B);""",
                "'R' has RecordsPerKey without Size; set Size to 2"
            },
            {
                "BFM020",
                """[«BitfieldRecord("r:{page}", RecordsPerKey = 10, Size = 1)»] record R([B] int B);""",
                "has fields that take 2 bytes, but Size is 1"
            },
            {
                "BFM020",
                """[«BitfieldRecord("r:{id}", Size = 8)»] record R([B] int B);""",
                "Size without RecordsPerKey"
            },
            {
                "BFM020",
                """[«BitfieldRecord("r:{page}", RecordsPerKey = 0, Size = 8)»] record R([B] int B);""",
                "below 1"
            },
            {
                "BFM020",
                """[«BitfieldRecord("r:{page}", RecordsPerKey = 1, Size = 65537)»] record R([B] int B);""",
                "over 64 KiB"
            },
            {
                "BFM020",
                """[«BitfieldRecord("r:{page}", RecordsPerKey = int.MaxValue, Size = 8)»] record R([B] int B);""",
                "lower RecordsPerKey to 131072"
            },
            {
                "BFM021",
                """[«BitfieldRecord("r:{page}", RecordsPerKey = 1024, Size = 8)»] record R([B] int B);""",
                "takes 8192 bytes, for which Redis allocates 10240; RecordsPerKey = 1023 fits in 8192"
            },
            {
                "BFM021",
                """[«BitfieldRecord("r:{page}", RecordsPerKey = 8192, Size = 8)»] record R([B] int B);""",
                "allocates 81920; RecordsPerKey = 8191 fits in 65536"
            },
            { "BFM022", Call("«GetManyAsync»(new Parsable[1])"), "not Parsable; pass ids.Select(id => (RecordId)id)" },
            { "BFM022", Call("«FindManyAsync»(new Parsable[1])"), "not Parsable; pass ids.Select(id => (RecordId)id)" },
            { "BFM022", Call("«GetManyAsync»(new Plain[1])"), "not Plain; pass ids.Select(id => (RecordId)id)" },
            { "BFM022", Call("«SetManyAsync»(new (Parsable, R)[1])"), "((RecordId)pair.Item1, pair.Item2)" },
            { "BFM022", Call("«SetManyAsync»(new (Plain, R)[1])"), "((RecordId)pair.Item1, pair.Item2)" },
            {
                "BFM022",
                Call("«SetManyAsync»(new System.Collections.Generic.Dictionary<Parsable, R>())"),
                "((RecordId)pair.Key, pair.Value)"
            },
            { "BFM022", Call("«GetManyAsync<double>»([7.0])"), "not double; select one of those" },
            { "BFM022", Call("«GetManyAsync»(\"ann\")"), "not char" },
        };

    [Theory]
    [MemberData(nameof(Cases))]
    [MemberData(nameof(RuleMistakes.Cases), MemberType = typeof(RuleMistakes))]
    [MemberData(nameof(MoveMistakes.Cases), MemberType = typeof(MoveMistakes))]
    [MemberData(nameof(MemberMistakes.Cases), MemberType = typeof(MemberMistakes))]
    [MemberData(nameof(SourceMistakes.Cases), MemberType = typeof(SourceMistakes))]
    [MemberData(nameof(JournalMistakes.Cases), MemberType = typeof(JournalMistakes))]
    public async Task A_mistake_gets_one_diagnostic_at_its_place(string id, string marked, string message)
    {
        var source = ShapeTests.Declare(marked);
        var compiled = Compiled.From(source.Replace("«", "").Replace("»", ""));

        var diagnostic = Assert.Single(compiled.Ours.AddRange(await compiled.AnalyzeAsync()));
        Assert.Equal(
            (id, source.IndexOf('«'), source.IndexOf('»') - 1),
            (diagnostic.Id, diagnostic.Location.SourceSpan.Start, diagnostic.Location.SourceSpan.End)
        );
        Assert.Contains(message, diagnostic.GetMessage(CultureInfo.InvariantCulture));
        Assert.DoesNotContain(compiled.Compilers, Compiled.IsInGeneratedCode);
        Assert.Equal(
            id is "BFM022" or "BFM028" || (diagnostic.Severity != DiagnosticSeverity.Error && id != "BFM012"),
            compiled.Output.SyntaxTrees.Count() > 1
        );
    }

    [Theory]
    [InlineData(
        "ExpiresAfterSeconds = 2, SlidingExpiry = true",
        """[Bits("u48", 0, Max = 4), Refills(EverySeconds = 0.5)] RefillingCount A"""
    )]
    [InlineData(
        "ExpiresAfterSeconds = 86_400, SlidingExpiry = true",
        """[Bits("u24", 0), Resets(ResetPeriod.Day)] ResettingCount A"""
    )]
    [InlineData(
        "ExpiresAfterSeconds = 86_400, SlidingExpiry = true",
        """[Bits("u24", 0), Resets(ResetPeriod.Day, TimeZone = "UTC")] ResettingCount A"""
    )]
    [InlineData(
        "ExpiresAfterSeconds = 90_000, SlidingExpiry = true",
        """[Bits("u24", 0), Resets(ResetPeriod.Day, TimeZone = "Europe/Berlin")] ResettingCount A"""
    )]
    [InlineData(
        "ExpiresAfterSeconds = 2_678_400, SlidingExpiry = true",
        """[Bits("u24", 0), Resets(ResetPeriod.Month)] ResettingCount A"""
    )]
    [InlineData("ExpiresAfterSeconds = 1", """[A] byte A""")]
    [InlineData("SlidingExpiry = false", """[Bits("u48", 0, Max = 4), Refills(EverySeconds = 0.5)] RefillingCount A""")]
    public void An_expiry_that_cuts_no_count_short_gets_no_diagnostic(string expiry, string member)
    {
        var compiled = Compiled.From(
            ShapeTests.Declare($$"""[BitfieldRecord("r:{id}", {{expiry}})] record R({{member}});""")
        );

        Assert.Empty(compiled.Ours);
        Assert.NotEmpty(compiled.Driver.GetRunResult().GeneratedTrees);
    }

    [Fact]
    public void An_expiry_that_cuts_a_count_short_builds_without_a_warning()
    {
        var compiled = Compiled.From(
            ShapeTests.Declare(
                """[BitfieldRecord("r:{id}", ExpiresAfterSeconds = 3)] record R([Bits("u48", 0, Max = 4), Refills(EverySeconds = 0.5)] RefillingCount A);"""
            )
        );

        Assert.Equal(DiagnosticSeverity.Info, Assert.Single(compiled.Ours).Severity);
        Assert.NotNull(compiled.Load().GetType("RRepository"));
    }

    [Fact]
    public void Two_records_that_want_one_name_are_both_told()
    {
        var compiled = Compiled.From(
            ShapeTests.Declare(
                """class X { [R] public record R([A] byte A); } class Y { [BitfieldRecord("y:{id}")] public record R([A] byte A); }"""
            )
        );
        Assert.Equal(
            [
                "'X.R' cannot generate 'RRepository': 'Y.R' generates it too; set Name on [BitfieldRecord]",
                "'Y.R' cannot generate 'RRepository': 'X.R' generates it too; set Name on [BitfieldRecord]",
            ],
            compiled.Ours.Select(diagnostic => diagnostic.GetMessage(CultureInfo.InvariantCulture))
        );
        Assert.Single(compiled.Output.SyntaxTrees);
    }

    [Theory]
    [InlineData(1000)]
    [InlineData(1023)]
    public void A_page_that_fits_gets_no_suggestion(int recordsPerKey) =>
        Assert.Empty(
            Compiled
                .From(
                    ShapeTests.Declare(
                        $$"""[BitfieldRecord("r:{page}", RecordsPerKey = {{recordsPerKey}}, Size = 8)] record R([B] int B);"""
                    )
                )
                .Ours
        );

    [Fact]
    public void A_pragma_silences_a_warning() =>
        Assert.True(
            Assert
                .Single(
                    Compiled
                        .From(
                            ShapeTests.Declare(
                                "#pragma warning disable BFM011\n[R] record Old([A] byte A); [R] record New([A] byte A);"
                            )
                        )
                        .Ours
                )
                .IsSuppressed
        );

    [Fact]
    [Slow]
    public void Half_typed_code_never_crashes_the_generator()
    {
        var source = ShapeTests.Declare(
            """
            enum E : byte { X = 1 }
            [BitfieldRecord("r:{page}", RecordsPerKey = 9, Size = 9, Name = "N")] record R([Bits("u4", "#0", Length = 2, Overflow = Overflow.Fail)] byte[] A, [Bits("u4", 8)] E B = E.X)
            { [Bits("u4", 12, Converter = typeof(R))] public int C { get; init; } = 2; }
            [BitfieldRecord("k:{a}:{id}", Id = typeof(long[]), MaxId = 1)] record K([Bits("u48", 0, Max = 3), Refills(EverySeconds = 1)] RefillingCount A, [Bits("u20", 48), Resets(ResetPeriod.Day)] ResettingCount B, [Bits("u4", 68, Initial = E.X)] E C);
            [BitfieldRecord("m:{id}")] record M([Bits("u4", 0, Length = 2), MovingTo("u8", "#1", Length = 3)] byte[] A, [property: Bits("i9", 40), MovedFrom("u8", 32)] int B);
            """
        );
        for (var cut = 0; cut < source.Length; cut++)
        {
            Assert.Null(
                Compiled
                    .From(source.Remove(cut, Math.Min(1 + (cut % 4), source.Length - cut)))
                    .Driver.GetRunResult()
                    .Results[0]
                    .Exception
            );
        }
    }

    [Fact]
    public void Every_rule_is_tested_and_documented()
    {
        var released = Ids("generators/BitfieldMapper.Generator/Diagnostics/Rules.cs", @"(?<="")BFM\d+");
        var tested = Cases
            .Concat(RuleMistakes.Cases)
            .Concat(MoveMistakes.Cases)
            .Concat(JournalMistakes.Cases)
            .Concat(MemberMistakes.Cases)
            .Concat(SourceMistakes.Cases)
            .Select(row => row.Data.Item1);
        Assert.Equal(released, tested.Distinct().Order(StringComparer.Ordinal));
        Assert.Equal(released, Ids("docs/diagnostics.md", @"(?<=^\| )BFM\d+"));

        static IEnumerable<string> Ids(string file, string pattern) =>
            Regex
                .Matches(File.ReadAllText(Checkout.PathOf(file)), pattern, RegexOptions.Multiline)
                .Select(match => match.Value);
    }

    private static string Call(string call) =>
        $$"""
            [R] record R([A] byte A);
            record struct Plain(int Value) { public static implicit operator RecordId(Plain id) => id.Value; }
            record struct Parsable(int Value) : System.IParsable<Parsable>
            {
                public static implicit operator RecordId(Parsable id) => id.Value;
                public static Parsable Parse(string s, System.IFormatProvider? p) => new(int.Parse(s));
                public static bool TryParse(string? s, System.IFormatProvider? p, out Parsable id) { id = default; return false; }
            }
            class User { object Run(RRepository repository) => repository.{{call}}; }
            """;
}
