using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace BitfieldMapper.Generator.Tests;

/// <summary>A user's step in another project, which the generator cannot see.</summary>
public class OwnStepTests
{
    [Theory]
    [InlineData("namespace Game;", "using Game;", "namespace Game.Api")]
    [InlineData("namespace Game;", "using Game;", "namespace Web")]
    [InlineData("", "", "namespace Web")]
    public void It_keeps_its_calls_wherever_the_caller_is(string declared, string imported, string calling)
    {
        var library = Compiled.From(
            $$"""
            using BitfieldMapper;
            {{declared}}
            [BitfieldRecord("p:{id}")] public record P([Bits("i32", 0)] int Gold);
            """
        );
        var app = Compiled.From(
            $$"""
            using BitfieldMapper;
            using Shop;
            {{imported}}
            namespace Shop { static class Own { public static PUpdate SpendGold(this PUpdate update, long price) => update; } }
            {{calling}} { static class Caller { public static object Buy() => new PUpdate().SpendGold(100); } }
            """,
            references: MetadataReference.CreateFromImage(library.Emit())
        );

        var tree = app.Output.SyntaxTrees.First();
        var call = tree.GetRoot().DescendantNodes().OfType<InvocationExpressionSyntax>().Single();

        Assert.Equal("Own", app.Output.GetSemanticModel(tree).GetSymbolInfo(call).Symbol?.ContainingType.Name);
    }
}
