using Microsoft.CodeAnalysis;

namespace BitfieldMapper.Generator.Tests;

/// <summary>
/// Each shape stores 5 in <c>[A]</c> and -3 in <c>[B]</c>, and must give the same bytes and read
/// them back.
/// </summary>
[Slow]
public class ShapeTests
{
    private const string Plain = "new R { A = 5, B = -3 }";
    private const string Positional = "new R(5, -3)";

    private static readonly Dictionary<string, Shape> Shapes = new()
    {
        ["record"] = new("[R] public record R([A] byte A, [B] int B);", Positional),
        ["record struct"] = new("[R] public record struct R([A] byte A, [B] int B);", Positional),
        ["readonly record struct"] = new("[R] public readonly record struct R([A] byte A, [B] int B);", Positional),
        ["property and field targets"] = new(
            "[R] public record R([property: A] byte A, [field: B] int B);",
            Positional
        ),
        ["class with set and init"] = new(
            "[R] public class R { [A] public byte A { get; set; } [B] public int B { get; init; } }",
            Plain
        ),
        ["struct with fields"] = new("[R] public struct R { [A] public byte A; [B] public int B; }", Plain),
        ["required"] = new(
            "[R] public class R { [A] public required byte A { get; init; } [B] public required int B; }",
            Plain
        ),
        ["required and in the constructor"] = new(
            "[R] public class R(byte a) { [A] public required byte A { get; init; } = a; [B] public int B; }",
            "new R(1) { A = 5, B = -3 }"
        ),
        ["get-only with a constructor"] = new(
            "[R] public class R { public R(int b, in byte a) { A = a; B = b; } [A] public byte A { get; } [B] public readonly int B; }",
            "new R(-3, 5)"
        ),
        ["several constructors"] = new(
            "[R] public struct R { public R(string s) { } public R(byte a) { A = a; } public R(byte a, int b) { A = a; B = b; } [A] public byte A { get; } [B] public int B { get; } }",
            Positional
        ),
        ["primary constructor of a class"] = new(
            "[R] public class R([A] byte a, [B] int b) { public byte A => a; public int B { get; } = b; }",
            Positional
        ),
        ["private backing field"] = new(
            "[R] public class R { private readonly byte _a; public R(byte a) { _a = a; } [A] public byte A => _a; [B] public int B { get; set; } }",
            "new R(5) { B = -3 }"
        ),
        ["positional and redeclared"] = new(
            "[R] public record R([A] byte A) { public byte A { get; } = A; [B] public int B { get; init; } }",
            "new R(5) { B = -3 }"
        ),
        ["inherited"] = new(
            "public class Base { [A] public byte A { get; set; } } [R] public class R : Base { [B] public int B { get; set; } }",
            Plain
        ),
        ["inherited positional"] = new(
            "public abstract record Base([A] byte A); [R] public record R(byte A, [B] int B) : Base(A);",
            Positional
        ),
        ["generic base"] = new(
            "public record Base<T>([A] T A); [R] public record R(byte A, [B] int B) : Base<byte>(A);",
            Positional
        ),
        ["overridden"] = new(
            "public abstract class Base { [A] public virtual byte A { get; set; } public abstract int B { get; set; } } [R] public class R : Base { public override byte A => base.A; [B] public override int B { get; set; } }",
            Plain
        ),
        ["partial"] = new(
            "[R] public partial class R { [A] public partial byte A { get; set; } } public partial class R { public partial byte A { get => field; set => field = value; } [B] public int B; }",
            Plain
        ),
        ["internal"] = new("[R] internal record R([A] byte A, [B] int B);", Positional),
        ["internal member of an internal type"] = new(
            "enum E : byte { X = 5 } [R] public class R { [A] internal E A { get; set; } [B] public int B { get; internal set; } }",
            "new R { A = E.X, B = -3 }"
        ),
        ["nested"] = new(
            "static class Outer { public struct Inner { [R] public record R([A] byte A, [B] int B); } }",
            "new Outer.Inner.R(5, -3)"
        ),
        ["same name in two namespaces"] = new(
            "namespace X.Y { [R] public record R([A] byte A, [B] int B); } namespace Z { [BitfieldRecord(\"z:{id}\")] public record R([A] byte A); }",
            "new X.Y.R(5, -3)",
            "X.Y.R"
        ),
        ["same name in two outer types"] = new(
            "class X { [BitfieldRecord(\"r:{id}\", Name = \"Xr\")] public record R([A] byte A, [B] int B); } class Z { [BitfieldRecord(\"z:{id}\")] public record R([A] byte A); }",
            "new X.R(5, -3)",
            "Xr"
        ),
        ["names that differ in case"] = new(
            "[R] record R([A] byte A, [B] int a); [BitfieldRecord(\"z:{id}\")] record @r([A] byte A);",
            Positional,
            Read: "r.A, r.a"
        ),
        ["keywords"] = new(
            "namespace @namespace { [R] public record @class([A] byte @int, [B] int @this); }",
            "new @namespace.@class(5, -3)",
            "@namespace.class",
            "r.@int, r.@this"
        ),
        ["non-ASCII"] = new(
            "namespace 遊戲 { [R] public record Größe([A] byte Höhe, [B] int 金币); }",
            "new 遊戲.Größe(5, -3)",
            "遊戲.Größe",
            "r.Höhe, r.金币"
        ),
        ["names of generated members"] = new(
            "[R] public record R([A] byte Store, [B] int Layout) { "
                + Flags(
                    "Size Fields Instance Encode Decode GetAsync RRepository RCodec RUpdate Table Codec CreateBatch record source store word0 index value L LBetween LayoutField System BitfieldMapper"
                )
                + " }",
            Positional,
            Read: "await repository.StoreField.GetAsync(1), await repository.LayoutField.GetAsync(1)"
        ),
        ["a name that completes the update's"] = new(
            "[R] public record Set([A] byte Update, [B] int B);",
            "new Set(5, -3)",
            "Set",
            "r.Update, r.B"
        ),
        ["types named like the library's"] = new(
            "namespace N { class System { } class BitfieldMapper { } class Overflow { } class Fields { } class @var { } [R] public record Layout([A] byte A, [B] int B); }",
            "new N.Layout(5, -3)",
            "N.Layout"
        ),
        ["constants and named arguments"] = new(
            "[BitfieldRecord(keyTemplate: Key + \":{id}\")] public record R([Bits(offset: 1 - 1, type: R.Type)] byte A, [BitsAttribute(\"i\" + \"12\", offset: \"4\")] int B) { const string Key = \"r\", Type = \"u4\"; }",
            Positional
        ),
        ["members without Bits"] = new(
            "[R] public record R([A] byte A, [NotStored] string Note, [B] int B, [NotStored] int Cache = 4) { public int Sum => A + B; [NotStored] public required object Tag { get; init; } public static int Count { get; set; } }",
            "new R(5, \"\", -3) { Tag = 1 }"
        ),
        ["required and not stored"] = new(
            "[R] public class R { [A] public byte A { get; set; } [B] public int B; [NotStored] public required string Label { get; set; } = \"none\"; }",
            "new R { A = 5, B = -3, Label = \"\" }",
            Read: "r.Label == \"none\" ? r.A : 0, r.B"
        ),
        ["required and set by a constructor, under a generic base"] = new(
            "public abstract class Base<T> where T : struct { [A] public virtual T A { get; init; } } [R] public class R : Base<byte> { public R() { Self = this; } public override byte A => base.A; [B] public required int B { get; init; } [NotStored] public required object Self; }",
            "new R { A = 5, B = -3, Self = 1 }",
            Read: "r.Self == r ? r.A : 0, r.B"
        ),
        ["required in a struct with optional parameters"] = new(
            "[R] public record struct R([A] in byte A, [NotStored] decimal M = 1.5m, [NotStored] float F = float.NaN, [NotStored] System.DayOfWeek? D = System.DayOfWeek.Friday, [NotStored] string S = \"s\", [NotStored] long L = long.MinValue) { [B] public int B { get; init; } [NotStored] public required int[] Tags { get; init; } = [1]; }",
            "new R(5) { B = -3, Tags = [] }",
            Read: "r is { M: 1.5m, F: float.NaN, D: System.DayOfWeek.Friday, S: \"s\", L: long.MinValue, Tags: [1] } ? r.A : 0, r.B"
        ),
        ["required in a struct without a constructor"] = new(
            "[R] public struct R { [A] public byte A; [B] public int B; [NotStored] public required int Tag; }",
            "new R { A = 5, B = -3, Tag = 1 }"
        ),
        ["converter for a nullable class"] = new(
            "class C : IBitsConverter<string> { public long ToBits(string v) => v.Length; public string FromBits(long b) => new('x', (int)b); } [R] public record R([Bits(\"u4\", 0, Converter = typeof(C))] string? A, [B] int B);",
            "new R(\"hello\", -3)",
            Read: "r.A!.Length, r.B"
        ),
        ["nullable member and non-null parameter"] = new(
            "class C : IBitsConverter<string?> { public long ToBits(string? v) => v!.Length; public string? FromBits(long b) => new('x', (int)b); } [R] public class R(string a) { [Bits(\"u4\", 0, Converter = typeof(C))] public string? A { get; } = a; [B] public int B; }",
            "new R(\"hello\") { B = -3 }",
            Read: "r.A!.Length, r.B"
        ),
        ["converter for a tuple"] = new(
            "class C : IBitsConverter<(int, int)> { public long ToBits((int, int) v) => v.Item1; public (int, int) FromBits(long b) => ((int)b, 0); } [R] public record R([Bits(\"u4\", 0, Converter = typeof(C))] (int X, int Y) A, [B] int B);",
            "new R((5, 0), -3)",
            Read: "r.A.X, r.B"
        ),
        ["generic converter for elements"] = new(
            "struct C<T> : IBitsConverter<int?> { long IBitsConverter<int?>.ToBits(int? v) => v ?? 0; int? IBitsConverter<int?>.FromBits(long b) => (int)b; } [R] public record R([Bits(\"u4\", 0, Length = 1, Converter = typeof(C<int>))] int?[]? A, [B] int B);",
            "new R([5], -3)",
            Read: "r.A![0]!.Value, r.B"
        ),
        ["obsolete and experimental"] = new(
            "#pragma warning disable CS0612, OLD1, NEW1\n[R, System.Obsolete] public record R([A][property: System.Obsolete(DiagnosticId = \"OLD1\")] byte A, [B][property: System.Diagnostics.CodeAnalysis.Experimental(\"NEW1\")] int B);",
            Positional
        ),
        ["the user's part of the repository"] = new(
            "[R] public record R([A] byte A, [B] int B); internal sealed partial class RRepository { public RRepository(BitfieldStore store, int season) : this(store.WithKeyPrefix($\"{season}:\")) { } }",
            Positional
        ),
    };

    public static TheoryData<string> ShapeNames => [.. Shapes.Keys];

    [Theory]
    [MemberData(nameof(ShapeNames))]
    public Task Shape_round_trips(string name) => RoundTripAsync(Compiled.From(Program(Shapes[name])));

    [Fact]
    public Task An_old_project_without_nullable_round_trips() =>
        RoundTripAsync(Compiled.From(Program(Shapes["record"]), nullable: false, Compiled.OldLanguage));

    [Theory]
    [InlineData("[R] public record R([A] byte A, [B] int B);", "")]
    [InlineData("public abstract record Base([A] byte A);", "[R] public record R(byte A, [B] int B) : Base(A);")]
    public Task A_record_or_its_base_can_be_in_another_assembly(string library, string user)
    {
        var image = Compiled.From(Declare(library)).Emit();
        return RoundTripAsync(
            Compiled.From(Program(new(user, Positional)), references: MetadataReference.CreateFromImage(image)),
            image
        );
    }

    [Theory]
    [InlineData("[A] Far::Lib.E A", "Far::Lib.E.X", "r.A")]
    [InlineData("[A] Far::Top A", "Far::Top.X", "r.A")]
    [InlineData(
        "[Bits(\"u4\", 0, Converter = typeof(Far::Lib.C<Far::Top>))] (Far::Top, int) A",
        "(Far::Top.X, 0)",
        "r.A.Item1"
    )]
    [InlineData("[A] byte A, [NotStored] Far::Lib.E[]? Other", "5, null", "r.A")]
    public Task A_type_can_come_through_an_extern_alias(string member, string value, string read)
    {
        var image = Compiled
            .From(
                Declare(
                    """
                    public enum Top : byte { X = 5 }
                    namespace Lib
                    {
                        public enum E : byte { X = 5 }
                        public class C<T> : IBitsConverter<(T, int)> { public long ToBits((T, int) v) => (byte)(object)v.Item1!; public (T, int) FromBits(long b) => ((T)(object)(byte)b, 0); }
                    }
                    """
                )
            )
            .Emit();
        var shape = new Shape(
            $"[R] public record R({member}, [B] int B);",
            $"new R({value}, -3)",
            Read: $"{read}, r.B"
        );
        return RoundTripAsync(
            Compiled.From(
                "extern alias Far;\n" + Program(shape),
                references: MetadataReference.CreateFromImage(image).WithAliases(["Far"])
            ),
            image
        );
    }

    [Fact]
    public void The_library_behind_an_extern_alias_gets_a_diagnostic()
    {
        var compiled = Compiled.From(
            "extern alias Far;\n" + Declare("[R] record R([A] byte A);").Replace("using ", "using Far::")
        );
        var aliased = compiled.Input.WithReferences(
            Compiled.References.Select(reference =>
                Path.GetFileName(reference.Display) == "BitfieldMapper.dll" ? reference.WithAliases(["Far"]) : reference
            )
        );

        var diagnostics = compiled.Driver.RunGenerators(aliased).GetRunResult().Diagnostics;

        Assert.Equal("BFM007", Assert.Single(diagnostics).Id);
    }

    [Fact]
    public void A_CLS_compliant_assembly_gets_no_warning() =>
        Assert.NotEmpty(
            Compiled.From(Declare("[assembly: System.CLSCompliant(true)] [R] public record R([A] byte A);")).Emit()
        );

    [Fact]
    public void A_template_stays_text_in_code_and_in_docs()
    {
        var assembly = Compiled
            .From(Declare("""[BitfieldRecord("a\"\\ */ <&>\n\u2028{{{id}}}")] public record R([A] byte A);"""))
            .Load();
        Assert.Equal(
            "a\"\\ */ <&>\n\u2028{7}",
            ((RecordLayout)assembly.GetType("RCodec")!.GetProperty("Layout")!.GetValue(null)!).KeyFor(7)
        );
    }

    internal static string Declare(string declarations) =>
        "using BitfieldMapper;\n"
        + declarations
            .Replace("[R]", "[BitfieldRecord(\"r:{id}\")]")
            .Replace("[R,", "[BitfieldRecord(\"r:{id}\"),")
            .Replace("[A]", "[Bits(\"u4\", 0)]")
            .Replace(": A]", ": Bits(\"u4\", 0)]")
            .Replace("[B]", "[Bits(\"i12\", 4)]")
            .Replace(": B]", ": Bits(\"i12\", 4)]");

    private static string Flags(string names) =>
        string.Join(
            ' ',
            names.Split(' ').Select((name, i) => $"[Bits(\"u1\", {16 + i})] public bool {name} {{ get; init; }}")
        );

    private static string Program(Shape shape) =>
        Declare(shape.Declarations)
        + $$"""

            public static class Check
            {
                public static async System.Threading.Tasks.Task<(long, long)> RunAsync(BitfieldStore store)
                {
                    var repository = new {{shape.Prefix}}Repository(store);
                    await repository.SetAsync(1, {{shape.Create}});
                    var r = (await repository.UpdateAsync(1, new {{shape.Prefix}}Update())).After;
                    return ((long, long))({{shape.Read}});
                }
            }
            """;

    private static async Task RoundTripAsync(Compiled compiled, params byte[][] dependencies)
    {
        var store = new InMemoryBitfieldStore();
        Assert.Equal(
            (5, -3),
            await (Task<(long, long)>)
                compiled.Load(dependencies).GetType("Check")!.GetMethod("RunAsync")!.Invoke(null, [store])!
        );
        Assert.Equal("5FFD", Convert.ToHexString((await store.ReadAsync("r:1"))!).TrimEnd('0'));
    }

    private sealed record Shape(string Declarations, string Create, string Prefix = "R", string Read = "r.A, r.B");
}
