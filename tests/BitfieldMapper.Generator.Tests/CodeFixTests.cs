using BitfieldMapper.CodeFixes;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CodeActions;
using Microsoft.CodeAnalysis.CodeFixes;

namespace BitfieldMapper.Generator.Tests;

public class CodeFixTests
{
    private static readonly CodeFixProvider[] Providers =
    [
        new MoveToFreeOffsetFix(),
        new WidenMemberFix(),
        new AddRecordAttributeFix(),
        new AddInitialFix(),
        new RaiseNextFreeBitFix(),
    ];

    [Theory]
    [InlineData(
        "Move to bit 40",
        """[R] record R([Bits("u32", "#0")] uint A, [Bits("u8", "#1")] byte B, [Bits("u6", 34)] byte C);""",
        "\"#1\"",
        "40"
    )]
    [InlineData(
        "Move to bit 4",
        """[R] record R([A] byte A, [Bits(offset: 2, type: "u8")] byte B);""",
        "offset: 2",
        "offset: 4"
    )]
    [InlineData(
        "Move to bit 48",
        """[R] record R([A] [MovingTo("u8", 2)] byte A, [Bits("u4", 40)] byte B);""",
        "\"u8\", 2",
        "\"u8\", 48"
    )]
    [InlineData(
        "Change the type to ushort",
        """[R] record R([A] [MovingTo("u16", 8)] byte A);""",
        "byte A",
        "ushort A"
    )]
    [InlineData("Change the type to uint", """[R] record R([Bits("u32", 0)] int A);""", "int A", "uint A")]
    [InlineData(
        "Change the type to short",
        """[R] class R { [Bits("i9", 0, Length = 2)] public byte[]? A { get; set; } }""",
        "byte[]",
        "short[]"
    )]
    [InlineData(
        "Change the type to ulong",
        """[R] public struct R { [Bits("u33", 0)] public /* kept */ uint A; }""",
        "uint A",
        "ulong A"
    )]
    [InlineData(
        "Add [BitfieldRecord]",
        "class Outer\n{\n    /// <summary>Docs.</summary>\n    public record Stats([A] byte A);\n}",
        "    public record",
        "    [BitfieldRecord(\"stats:{id}\")]\n    public record"
    )]
    [InlineData(
        "Add [BitfieldRecord]",
        "[System.Serializable]\nrecord S([BitfieldMapper.Bits(\"u1\", 0)] bool A);",
        "[System",
        "[BitfieldMapper.BitfieldRecord(\"s:{id}\")]\n[System"
    )]
    [InlineData(
        "Add Initial = 1000",
        """[R] record R([Bits("u32", 0)] uint Gold = 1000);""",
        "0)]",
        "0, Initial = 1000)]"
    )]
    [InlineData(
        "Add Initial = true",
        """[R] class R { [Bits("u1", 0)] public bool A { get; set; } = true; }""",
        "0)]",
        "0, Initial = true)]"
    )]
    [InlineData(
        "Add Initial = E.X",
        """enum E { X = 2 } [R] class R { public R(E a = E.X) => A = a; [Bits("u2", 0)] public E A { get; } }""",
        "0)]",
        "0, Initial = E.X)]"
    )]
    [InlineData(
        "Add Initial = 4.99",
        """[R] record R([Bits("u9", 0, Scale = 2)] decimal A = 4.99m);""",
        "2)]",
        "2, Initial = 4.99)]"
    )]
    [InlineData("Change the type to ushort?", """[R] record R([Bits("u9", 0)] byte? A);""", "byte?", "ushort?")]
    [InlineData(
        "Raise NextFreeBit to 4",
        """[BitfieldRecord("r:{id}", NextFreeBit = 1)] record R([A] byte A);""",
        "Bit = 1",
        "Bit = 4"
    )]
    public async Task A_fix_makes_one_edit_after_which_the_code_compiles(
        string title,
        string declarations,
        string old,
        string replacement
    )
    {
        var source = ShapeTests.Declare(declarations);
        var action = Assert.Single(await FixesAsync(source));
        var changed = (await action.GetOperationsAsync(default))
            .OfType<ApplyChangesOperation>()
            .Single()
            .ChangedSolution;
        var result = (await changed.Projects.Single().Documents.Single().GetTextAsync()).ToString();

        Assert.Equal((title, source.Replace(old, replacement)), (action.Title, result));
        var compiled = Compiled.From(result);
        Assert.Empty(compiled.Ours);
        Assert.NotEmpty(compiled.Emit());
    }

    [Fact]
    public async Task A_place_that_holds_moved_values_is_not_moved() =>
        Assert.Empty(await FixesAsync(ShapeTests.Declare("""[R] record R([A] [MovedFrom("u2", 0)] byte A);""")));

    [Fact]
    public async Task A_bool_is_not_widened() =>
        Assert.Empty(await FixesAsync(ShapeTests.Declare("[R] record R([A] bool A);")));

    [Theory]
    [InlineData("""[BitfieldRecord("r:{page}", RecordsPerKey = 9, Size = 1)] record R([A] byte A = 1);""")]
    [InlineData("[R] record R([A] byte A = 16);")]
    [InlineData("""[R] record R([Bits("u4", 0, Initial = 2)] byte A = 1);""")]
    [InlineData(
        """class C : IBitsConverter<int> { public long ToBits(int v) => -v; public int FromBits(long b) => (int)-b; } [R] record R([Bits("i4", 0, Converter = typeof(C))] int A = 1);"""
    )]
    public async Task A_default_that_cannot_become_Initial_has_no_fix(string declarations) =>
        Assert.Empty(await FixesAsync(ShapeTests.Declare(declarations)));

    [Fact]
    public async Task An_inherited_field_is_widened_past_the_NextFreeBit_of_every_record()
    {
        var source = ShapeTests.Declare(
            """
            record Base([^Bits("u48", 0)] long A);
            [BitfieldRecord("r:{id}", NextFreeBit = 48)] record R(long A) : Base(A);
            [BitfieldRecord("s:{id}", NextFreeBit = 96)] record S(long A) : Base(A);
            """
        );

        var offer = Assert.Single(await MoveRefactoringTests.OffersAsync(source));

        Assert.Equal("To u63, in bits 96-158", Assert.Single(offer.NestedActions).Title);
    }

    private static async Task<List<CodeAction>> FixesAsync(string source)
    {
        var diagnostic = Assert.Single(Compiled.From(source).Ours);
        var document = new AdhocWorkspace().AddProject("User", LanguageNames.CSharp).AddDocument("User.cs", source);
        var actions = new List<CodeAction>();
        await Providers
            .Single(provider => provider.FixableDiagnosticIds.Contains(diagnostic.Id))
            .RegisterCodeFixesAsync(new(document, diagnostic, (action, _) => actions.Add(action), default));
        return actions;
    }
}
