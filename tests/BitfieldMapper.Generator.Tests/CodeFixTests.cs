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
        "Change the type to uint",
        """[R] record R([Bits("u32", 0)] int A);""",
        "int A",
        "uint A"
    )]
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
        Assert.NotEmpty(Compiled.From(result).Emit());
    }

    [Fact]
    public async Task A_bool_is_not_widened() =>
        Assert.Empty(await FixesAsync(ShapeTests.Declare("[R] record R([A] bool A);")));

    private static async Task<List<CodeAction>> FixesAsync(string source)
    {
        var diagnostic = Assert.Single(Compiled.From(source).Ours);
        var document = new AdhocWorkspace()
            .AddProject("User", LanguageNames.CSharp)
            .AddDocument("User.cs", source);
        var actions = new List<CodeAction>();
        await Providers
            .Single(provider => provider.FixableDiagnosticIds.Contains(diagnostic.Id))
            .RegisterCodeFixesAsync(
                new(document, diagnostic, (action, _) => actions.Add(action), default)
            );
        return actions;
    }
}
