using System.Collections.Immutable;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.Diagnostics;

namespace BitfieldMapper.Generator;

/// <summary>Reports the members that a code fix can place, because <c>dotnet format</c> hears only analyzers.</summary>
/// <remarks>The generator reports the same, for a build that runs no analyzers. The compiler prints each once.</remarks>
[DiagnosticAnalyzer(LanguageNames.CSharp)]
public sealed class UnplacedMemberAnalyzer : DiagnosticAnalyzer
{
    /// <inheritdoc/>
    public override ImmutableArray<DiagnosticDescriptor> SupportedDiagnostics =>
        [Rules.MemberNotStored, Rules.MissingOffset];

    /// <inheritdoc/>
    public override void Initialize(AnalysisContext context)
    {
        context.EnableConcurrentExecution();
        context.ConfigureGeneratedCodeAnalysis(GeneratedCodeAnalysisFlags.None);
        context.RegisterSymbolAction(Check, SymbolKind.NamedType);
    }

    private static void Check(SymbolAnalysisContext context)
    {
        if (context.Symbol.OwnerAttribute()?.SourceLocation() is not { } attribute)
        {
            return;
        }

        var owner = new Owner((INamedTypeSymbol)context.Symbol, new(context.Compilation, attribute));
        var findings = new Findings(context.Compilation, attribute);
        MemberChecks.ReportUnplaced(owner, findings);
        foreach (var problem in findings.Problems)
        {
            context.ReportDiagnostic(problem.ToDiagnostic());
        }
    }
}
