using System.Collections.Immutable;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Diagnostics;

namespace BitfieldMapper.Generator;

/// <summary>
/// Checks the ids of each library method that is named <c>…ManyAsync</c> and is generic in <c>TId</c>. Generic code
/// cannot call a user's conversion to RecordId without reflection, which Native AOT would trim, so the caller has to.
/// </summary>
[DiagnosticAnalyzer(LanguageNames.CSharp)]
public sealed class IdTypeAnalyzer : DiagnosticAnalyzer
{
    /// <inheritdoc/>
    public override ImmutableArray<DiagnosticDescriptor> SupportedDiagnostics => [Rules.UnsupportedIdType];

    /// <inheritdoc/>
    public override void Initialize(AnalysisContext context)
    {
        context.EnableConcurrentExecution();

        // A Razor page is generated code with the user's calls in it.
        context.ConfigureGeneratedCodeAnalysis(
            GeneratedCodeAnalysisFlags.Analyze | GeneratedCodeAnalysisFlags.ReportDiagnostics
        );
        context.RegisterSyntaxNodeAction(Check, SyntaxKind.IdentifierName, SyntaxKind.GenericName);
    }

    private static void Check(SyntaxNodeAnalysisContext context)
    {
        var name = (SimpleNameSyntax)context.Node;
        if (!name.Identifier.ValueText.EndsWith("ManyAsync", StringComparison.Ordinal))
        {
            return;
        }

        var bound = context.SemanticModel.GetSymbolInfo(name, context.CancellationToken);
        var candidates = bound.Symbol is null ? bound.CandidateSymbols : [bound.Symbol];
        if (candidates.OfType<IMethodSymbol>().FirstOrDefault(TakesIds) is not { } method)
        {
            return;
        }

        // An id type that is not IParsable fails to bind, with an error that does not help.
        var id = bound.Symbol is null ? Sequences.IdOf(ElementOfArgument(name, context)) : method.TypeArguments.Last();
        if (id is null || IsAccepted(id))
        {
            return;
        }

        context.ReportDiagnostic(
            Diagnostic.Create(
                Rules.UnsupportedIdType,
                name.GetLocation(),
                method.Name,
                id.ShortName(),
                Advice(id, method, name, context)
            )
        );
    }

    private static bool TakesIds(IMethodSymbol method) =>
        method.IsInLibrary() && method.TypeParameters.LastOrDefault()?.Name == "TId";

    // The types that RecordId.From converts. A type parameter is only known when the call runs.
    private static bool IsAccepted(ITypeSymbol id) =>
        id.TypeKind is TypeKind.TypeParameter or TypeKind.Error
        || id.SpecialType == SpecialType.System_String
        || IntegerType.Of(id) is not null
        || (id as INamedTypeSymbol).Is("System.Guid")
        || (id as INamedTypeSymbol).Is(LibraryTypes.RecordId);

    private static string Advice(
        ITypeSymbol id,
        IMethodSymbol method,
        SimpleNameSyntax name,
        SyntaxNodeAnalysisContext context
    )
    {
        // Converting another record's ids would only get them past the check.
        var compilation = context.Compilation;
        if (
            name.Parent is MemberAccessExpressionSyntax { Expression: var receiver }
            && DeclaredId.Behind(context.SemanticModel.GetTypeInfo(receiver).Type) is { } declared
            && !declared.Accepts(id, compilation.ClassifyConversion(id, declared.Type))
        )
        {
            return $"the ids of '{declared.Record.ShortName()}' are {declared.Type.ShortName()}, so pass those";
        }

        var recordId = method.ContainingAssembly.GetTypeByMetadataName(LibraryTypes.RecordId)!;
        if (!compilation.ClassifyConversion(id, recordId).IsImplicit)
        {
            return "select one of those from each id";
        }

        if (method.Parameters.Any(parameter => parameter.Name == "ids"))
        {
            return "pass ids.Select(id => (RecordId)id)";
        }

        return Sequences.IsKeyValuePair(ElementOfArgument(name, context))
            ? "pass records.Select(pair => ((RecordId)pair.Key, pair.Value))"
            : "pass records.Select(pair => ((RecordId)pair.Item1, pair.Item2))";
    }

    private static ITypeSymbol? ElementOfArgument(SimpleNameSyntax name, SyntaxNodeAnalysisContext context)
    {
        var callee = name.Parent is MemberAccessExpressionSyntax or MemberBindingExpressionSyntax ? name.Parent : name;
        if (
            callee.Parent is not InvocationExpressionSyntax call
            || call.ArgumentList.Arguments.FirstOrDefault() is not { } argument
        )
        {
            return null;
        }

        return Sequences.ElementOf(context.SemanticModel.GetTypeInfo(argument.Expression).Type);
    }
}
