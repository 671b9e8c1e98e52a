using System.Reflection;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Diagnostics;
using Microsoft.CodeAnalysis.Text;

namespace BitfieldMapper.Generator.Tests;

/// <summary>Runs Microsoft.CodeAnalysis.PublicApiAnalyzers, as a user's library may.</summary>
[Slow]
public class PublicApiAnalyzerTests
{
    [Theory]
    [InlineData("public", "RS0016", "RS0026", "RS0027")]
    [InlineData("internal", "RS0051", "RS0059", "RS0060")]
    public async Task Only_the_users_own_overloads_are_reported(string access, string undeclared, params string[] rules)
    {
        var records = EveryKindTests.Members.Select(member =>
            $$"""[BitfieldRecord("{{member.Key}}:{id}")] {{access}} record Of{{member.Key}}({{member.Value}} A);"""
        );
        var source = $$"""
            using BitfieldMapper;
            {{string.Join('\n', records)}}
            [BitfieldRecord("own:{id}", Id = typeof(OwnId))]
            {{access}} record Own([Bits("u4", 0, Length = 2), Journaled] byte[] A);
            [BitfieldRecord("packed:{page}", RecordsPerKey = 10, Size = 1, Id = typeof(OwnId))]
            {{access}} record Packed([Bits("u4", 0)] byte A);
            {{access}} record struct OwnId(int Value)
            {
                public static implicit operator RecordId(OwnId id) => id.Value;
            }
            {{access}} partial class OwnRepository
            {
                public void Both(int a = 0) { }
                public void Both(string a, int b = 0) { }
                public void Shorter(int a = 0) { }
                public void Shorter(string a, int b) { }
            }
            class Letters : IBitsConverter<char>
            {
                public long ToBits(char value) => value;
                public char FromBits(long bits) => (char)bits;
            }
            """;

        var found = await AnalyzeAsync(source, [undeclared, .. rules]);

        var generated = found.Where(Compiled.IsInGeneratedCode).Select(diagnostic => diagnostic.Id).ToHashSet();
        Assert.Empty(generated.Intersect(rules));
        Assert.Empty(rules.Except(found.Select(diagnostic => diagnostic.Id)));

        // Generated members are still part of the API that the user tracks.
        Assert.Contains(undeclared, generated);
    }

    private static async Task<Diagnostic[]> AnalyzeAsync(string source, string[] rules)
    {
        var compiled = Compiled.From(source);
        compiled.Emit();
        var path = Path.Combine(AppContext.BaseDirectory, "Microsoft.CodeAnalysis.PublicApiAnalyzers.dll");
        var analyzers = new AnalyzerFileReference(path, new Loader()).GetAnalyzers(LanguageNames.CSharp);
        var options = compiled.Output.Options.WithSpecificDiagnosticOptions(
            rules.Select(rule => KeyValuePair.Create(rule, ReportDiagnostic.Warn))
        );
        AnalyzerOptions files = new([
            new ApiFile("PublicAPI.Shipped.txt"),
            new ApiFile("PublicAPI.Unshipped.txt"),
            new ApiFile("InternalAPI.Shipped.txt"),
            new ApiFile("InternalAPI.Unshipped.txt"),
        ]);
        return
        [
            .. await compiled.Output.WithOptions(options).WithAnalyzers(analyzers, files).GetAnalyzerDiagnosticsAsync(),
        ];
    }

    private sealed class ApiFile(string path) : AdditionalText
    {
        public override string Path => path;

        public override SourceText GetText(CancellationToken cancellationToken) => SourceText.From("#nullable enable");
    }

    private sealed class Loader : IAnalyzerAssemblyLoader
    {
        public void AddDependencyLocation(string fullPath) { }

        public Assembly LoadFromPath(string fullPath) => Assembly.LoadFrom(fullPath);
    }
}
