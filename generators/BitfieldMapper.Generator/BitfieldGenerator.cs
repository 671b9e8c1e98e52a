using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace BitfieldMapper.Generator;

/// <summary>The pipeline: declarations to models, and models to source and diagnostics.</summary>
[Generator(LanguageNames.CSharp)]
public sealed class BitfieldGenerator : IIncrementalGenerator
{
    /// <inheritdoc/>
    public void Initialize(IncrementalGeneratorInitializationContext context)
    {
        var records = context.SyntaxProvider.ForAttributeWithMetadataName(
            Attributes.Record,
            static (node, _) => node is TypeDeclarationSyntax,
            static (target, _) => RecordParser.Parse(target)
        );
        var orphans = context
            .SyntaxProvider.CreateSyntaxProvider(static (node, _) => OrphanFinder.IsCandidate(node), OrphanFinder.Find)
            .Where(static orphan => orphan is not null)
            .Collect();
        var claims = records.Select(static (record, _) => record.Claim).Collect();

        // Diagnostics come from here, not from an analyzer: the compiler skips analyzers once a
        // generated type is missing.
        context.RegisterSourceOutput(records.Select(static (record, _) => record.Problems), Report);
        context.RegisterSourceOutput(
            claims.Combine(orphans).Select(static (all, _) => ProjectChecks.Run(all.Left, all.Right!)),
            Report
        );

        var contested = claims.Select(static (all, _) => ProjectChecks.ContestedNames(all));
        var models = records
            .Select(static (record, _) => record.Model)
            .Combine(contested)
            .Select(static (pair, _) => pair.Left is { } model && !pair.Right.Contains(model.FullName) ? model : null)
            .Where(static model => model is not null);
        context.RegisterSourceOutput(models, static (output, model) =>
            output.AddSource(SourceFile.HintName(model!), SourceFile.Write(model!))
        );
    }

    private static void Report(SourceProductionContext output, EquatableArray<Problem> problems)
    {
        foreach (var problem in problems)
        {
            output.ReportDiagnostic(problem.ToDiagnostic());
        }
    }
}
