using System.Text.RegularExpressions;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace BitfieldMapper.Generator.Tests;

/// <summary>
/// The library is one assembly and one namespace, so its layers are folders, and only these tests hold them apart.
/// The order of the layers is the list in docs/architecture.md.
/// </summary>
[Slow]
public class ArchitectureTests
{
    private const string Client = "StackExchange.Redis";

    private static readonly string Library = Checkout.PathOf("src/BitfieldMapper");

    private static readonly List<string> Layers =
    [
        .. Regex
            .Matches(File.ReadAllText(Checkout.PathOf("docs/architecture.md")), @"(?m)^  ([A-Z][\w/]+)/ ")
            .Select(match => match.Groups[1].Value),
    ];

    private static readonly Lazy<List<Use>> Uses = new(FindUses);

    [Fact]
    public void The_docs_list_every_folder()
    {
        var folders = SourceFiles().Select(LayerOf).Distinct();

        Assert.Equal(Layers.Order(), folders.Order());
    }

    [Fact]
    public void A_folder_uses_only_those_above_it()
    {
        var between = Uses.Value.Where(use => use.To != Client).ToList();

        Assert.Contains(between, use => use is { From: "Records", To: "Engine" });
        Assert.All(between, use => Assert.True(Layers.IndexOf(use.To) < Layers.IndexOf(use.From), $"{use}"));
    }

    [Fact]
    public void The_backends_know_nothing_of_each_other() =>
        Assert.DoesNotContain(Uses.Value, use => use is { From: "Backends/Redis", To: "Backends/InMemory" });

    [Fact]
    public void Nothing_above_the_stores_reaches_into_a_backend()
    {
        var users = Uses.Value.Where(use => use.To.StartsWith("Backends/", StringComparison.Ordinal));

        Assert.Equal(["Requests", "Stores"], users.Select(use => use.From).Distinct().Order());
    }

    [Fact]
    public void Only_the_way_to_Redis_names_the_client()
    {
        var users = Uses.Value.Where(use => use.To == Client);

        Assert.Equal(["Backends/Redis", "Requests", "Stores"], users.Select(use => use.From).Distinct().Order());
    }

    private static IEnumerable<string> SourceFiles() =>
        Directory
            .GetFiles(Library, "*.cs", SearchOption.AllDirectories)
            .Select(path => Path.GetRelativePath(Library, path).Replace('\\', '/'))
            .Where(path => path.Split('/')[0] is not ("bin" or "obj"));

    private static List<Use> FindUses()
    {
        var trees = SourceFiles()
            .Select(path => CSharpSyntaxTree.ParseText(File.ReadAllText(Path.Combine(Library, path)), path: path))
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

        var uses =
            from tree in trees
            let model = compilation.GetSemanticModel(tree)
            let layer = LayerOf(tree.FilePath)
            from name in tree.GetRoot().DescendantNodes().OfType<SimpleNameSyntax>()
            let symbol = model.GetSymbolInfo(name).Symbol
            where symbol is not (null or INamespaceSymbol)
            let target = LayerOf(symbol)
            where target is not null && target != layer
            select new Use(layer, target, tree.FilePath, symbol.Name);
        return [.. uses.Distinct()];
    }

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
        Layers.Find(layer => path.StartsWith($"{layer}/", StringComparison.Ordinal)) ?? path;

    private sealed record Use(string From, string To, string File, string Name);
}
