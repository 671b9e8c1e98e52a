using System.Collections.Immutable;
using System.Reflection;
using System.Runtime.Loader;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.Diagnostics;

namespace BitfieldMapper.Generator.Tests;

/// <summary>
/// A user's project, compiled with the generator: every warning on, and checked arithmetic.
/// </summary>
internal sealed record Compiled(
    GeneratorDriver Driver,
    Compilation Input,
    Compilation Output,
    ImmutableArray<Diagnostic> Ours
)
{
    // C# 10, so that a project which pins an older language version still compiles the generated
    // code.
    public static readonly CSharpParseOptions OldLanguage = new(LanguageVersion.CSharp10, DocumentationMode.Diagnose);

    public static readonly MetadataReference[] References =
    [
        .. ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")!)
            .Split(Path.PathSeparator)
            .Where(path =>
                Path.GetFileName(path) is var name
                && (
                    name.StartsWith("System.", StringComparison.Ordinal)
                    || name is "BitfieldMapper.dll" or "StackExchange.Redis.dll"
                )
            )
            .Select(path => MetadataReference.CreateFromFile(path)),
    ];

    /// <summary>
    /// What the compiler says, apart from the missing docs of the test's own types.
    /// </summary>
    public IEnumerable<Diagnostic> Compilers =>
        Output
            .GetDiagnostics()
            .Where(diagnostic =>
                diagnostic.Severity >= DiagnosticSeverity.Warning
                && (diagnostic.Id != "CS1591" || IsInGeneratedCode(diagnostic))
            );

    public static bool IsInGeneratedCode(Diagnostic diagnostic) =>
        diagnostic.Location.SourceTree?.FilePath.EndsWith(".g.cs", StringComparison.Ordinal) == true;

    public static Compiled From(
        string source,
        bool nullable = true,
        CSharpParseOptions? language = null,
        params MetadataReference[] references
    )
    {
        language ??= new(LanguageVersion.CSharp14, DocumentationMode.Diagnose);
        var options = new CSharpCompilationOptions(
            OutputKind.DynamicallyLinkedLibrary,
            checkOverflow: true,
            warningLevel: 9999,
            nullableContextOptions: nullable ? NullableContextOptions.Enable : NullableContextOptions.Disable
        );
        var input = CSharpCompilation.Create(
            $"User{Guid.NewGuid():N}",
            [CSharpSyntaxTree.ParseText(source, language, "User.cs")],
            [.. References, .. references],
            options
        );
        var driver = CSharpGeneratorDriver
            .Create(
                [new BitfieldGenerator().AsSourceGenerator()],
                parseOptions: language,
                driverOptions: new(default, trackIncrementalGeneratorSteps: true)
            )
            .RunGeneratorsAndUpdateCompilation(input, out var output, out var ours);
        return new(driver, input, output, ours);
    }

    public Task<ImmutableArray<Diagnostic>> AnalyzeAsync() =>
        Output.WithAnalyzers([new IdTypeAnalyzer(), new DeclaredIdAnalyzer()]).GetAnalyzerDiagnosticsAsync();

    /// <summary>Fails on any warning, the generator's or the compiler's.</summary>
    public byte[] Emit()
    {
        var problems = Ours.Where(diagnostic => diagnostic.Severity >= DiagnosticSeverity.Warning)
            .Concat(Compilers)
            .ToList();
        Assert.True(problems.Count == 0, string.Join('\n', problems));
        using var image = new MemoryStream();
        Assert.True(Output.Emit(image).Success);
        return image.ToArray();
    }

    public Assembly Load(params byte[][] dependencies)
    {
        var context = new AssemblyLoadContext(name: null);
        return dependencies.Append(Emit()).Select(image => context.LoadFromStream(new MemoryStream(image))).ToList()[
            ^1
        ];
    }
}
