using System.Collections.Immutable;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Diagnostics;

namespace BitfieldMapper.Generator;

/// <summary>
/// Checks the ids of each library method that is named <c>…ManyAsync</c> and is generic in
/// <c>TId</c>. Generic code cannot call a user's conversion to RecordId without reflection, which
/// Native AOT would trim, so the caller has to.
/// </summary>
[DiagnosticAnalyzer(LanguageNames.CSharp)]
public sealed class IdTypeAnalyzer : DiagnosticAnalyzer
{
    /// <inheritdoc/>
    public override ImmutableArray<DiagnosticDescriptor> SupportedDiagnostics =>
        [Rules.UnsupportedIdType];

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
        var id = bound.Symbol is null ? IdTypeOfArgument(name, context) : method.TypeArguments[0];
        if (id is null || IsAccepted(id))
        {
            return;
        }

        var recordId = method.ContainingAssembly.GetTypeByMetadataName("BitfieldMapper.RecordId")!;
        var conversion = context.Compilation.ClassifyConversion(id, recordId);
        var advice = conversion.IsImplicit
            ? $"pass {ConversionFor(method, name, context)}"
            : "select one of those from each id";
        context.ReportDiagnostic(
            Diagnostic.Create(
                Rules.UnsupportedIdType,
                name.GetLocation(),
                method.Name,
                id.ShortName(),
                advice
            )
        );
    }

    private static bool TakesIds(IMethodSymbol method) =>
        method.ContainingAssembly?.Name == "BitfieldMapper"
        && method.TypeParameters.Length == 1
        && method.TypeParameters[0].Name == "TId";

    // The types that RecordId.From converts. A type parameter is only known when the call runs.
    private static bool IsAccepted(ITypeSymbol id) =>
        id.TypeKind is TypeKind.TypeParameter or TypeKind.Error
        || id.SpecialType == SpecialType.System_String
        || IntegerType.Of(id) is not null
        || (id as INamedTypeSymbol).Is("System.Guid")
        || (id as INamedTypeSymbol).Is("BitfieldMapper.RecordId");

    private static string ConversionFor(
        IMethodSymbol method,
        SimpleNameSyntax name,
        SyntaxNodeAnalysisContext context
    )
    {
        if (method.Parameters[0].Name == "ids")
        {
            return "ids.Select(id => (RecordId)id)";
        }

        return IsKeyValuePair(ElementOfArgument(name, context))
            ? "records.Select(pair => ((RecordId)pair.Key, pair.Value))"
            : "records.Select(pair => ((RecordId)pair.Item1, pair.Item2))";
    }

    private static ITypeSymbol? IdTypeOfArgument(
        SimpleNameSyntax name,
        SyntaxNodeAnalysisContext context
    )
    {
        var element = ElementOfArgument(name, context);
        return element is INamedTypeSymbol pair && (pair.IsTupleType || IsKeyValuePair(pair))
            ? pair.TypeArguments[0]
            : element;
    }

    private static ITypeSymbol? ElementOfArgument(
        SimpleNameSyntax name,
        SyntaxNodeAnalysisContext context
    )
    {
        var callee = name.Parent is MemberAccessExpressionSyntax or MemberBindingExpressionSyntax
            ? name.Parent
            : name;
        if (
            callee.Parent is not InvocationExpressionSyntax call
            || call.ArgumentList.Arguments.FirstOrDefault() is not { } argument
            || context.SemanticModel.GetTypeInfo(argument.Expression).Type is not { } sequence
        )
        {
            return null;
        }

        return sequence
            .AllInterfaces.Prepend(sequence as INamedTypeSymbol)
            .FirstOrDefault(type => type.Is("System.Collections.Generic.IEnumerable`1"))
            ?.TypeArguments[0];
    }

    private static bool IsKeyValuePair(ITypeSymbol? type) =>
        (type as INamedTypeSymbol).Is("System.Collections.Generic.KeyValuePair`2");
}
