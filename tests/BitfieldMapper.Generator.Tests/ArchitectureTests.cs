using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace BitfieldMapper.Generator.Tests;

/// <summary>
/// The library is one assembly and one namespace, so its layers are folders, and only this test
/// holds them apart.
/// </summary>
public class ArchitectureTests
{
    private const string Client = "StackExchange.Redis";

    private static readonly string Library = Checkout.PathOf("src/BitfieldMapper");

    [Fact]
    public void Dependencies_point_one_way()
    {
        var trees = Directory
            .GetFiles(Library, "*.cs", SearchOption.AllDirectories)
            .Select(path =>
                (Path: Path.GetRelativePath(Library, path).Replace('\\', '/'), Text: File.ReadAllText(path))
            )
            .Where(file => file.Path.Split('/')[0] is not ("bin" or "obj"))
            .Select(file => CSharpSyntaxTree.ParseText(file.Text, path: file.Path))
            .ToList();
        var usings = CSharpSyntaxTree.ParseText(
            string.Concat(
                "System System.Collections.Generic System.IO System.Linq System.Threading System.Threading.Tasks"
                    .Split(' ')
                    .Select(name => $"global using {name};")
            )
        );
        var compilation = CSharpCompilation.Create(
            "Library",
            [usings, .. trees],
            Compiled.References.Where(reference =>
                !reference.Display!.EndsWith("BitfieldMapper.dll", StringComparison.Ordinal)
            )
        );

        var edges =
            from tree in trees
            let model = compilation.GetSemanticModel(tree)
            from name in tree.GetRoot().DescendantNodes().OfType<SimpleNameSyntax>()
            let symbol = model.GetSymbolInfo(name).Symbol
            where symbol is not (null or INamespaceSymbol)
            let target = LayerOf(symbol)
            where target is not null && target != LayerOf(tree.FilePath)
            where target != Client || !IsRequest(tree.FilePath)
            select $"{LayerOf(tree.FilePath)} -> {target}";

        Assert.Equal(
            [
                "Batching -> Engine",
                "Batching -> Records",
                "Batching -> Stores",
                "Collections -> Engine",
                "Collections -> Records",
                "Collections -> Stores",
                "Journaling -> Engine",
                "Journaling -> Records",
                "Journaling -> Stores",
                "Queries -> Engine",
                "Queries -> Records",
                "Queries -> Stores",
                "Records -> Engine",
                "Records -> Stores",
                "Stores -> Engine",
                "Stores -> Stores/Redis",
                "Stores/Redis -> Engine",
                "Stores/Redis -> StackExchange.Redis",
                "Stores/Redis -> Stores",
                "Transfer -> Batching",
                "Transfer -> Engine",
                "Transfer -> Records",
                "Transfer -> Stores",
            ],
            edges.Distinct().Order(StringComparer.Ordinal)
        );
    }

    // A request holds its own Redis command.
    private static bool IsRequest(string path) => path.StartsWith("Stores/Requests/", StringComparison.Ordinal);

    private static string? LayerOf(ISymbol symbol)
    {
        if (symbol.Locations.FirstOrDefault()?.SourceTree is { } tree)
        {
            return LayerOf(tree.FilePath);
        }

        var assembly = symbol.ContainingAssembly?.Name;
        return assembly == Client ? assembly : null;
    }

    private static string LayerOf(string path) =>
        path.StartsWith("Stores/Redis/", StringComparison.Ordinal) ? "Stores/Redis" : path.Split('/')[0];
}
