using System.Collections.Immutable;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Diagnostics;
using Microsoft.CodeAnalysis.Operations;

namespace BitfieldMapper.Generator;

/// <summary>
/// Holds the library's calls to a record's <c>Id = typeof(T)</c>. It checks each parameter named <c>id</c>, <c>ids</c>
/// or <c>records</c>, of any method whose receiver or argument is generic in <c>TRecord</c>.
/// </summary>
[DiagnosticAnalyzer(LanguageNames.CSharp)]
public sealed class DeclaredIdAnalyzer : DiagnosticAnalyzer
{
    /// <inheritdoc/>
    public override ImmutableArray<DiagnosticDescriptor> SupportedDiagnostics => [Rules.WrongId];

    /// <inheritdoc/>
    public override void Initialize(AnalysisContext context)
    {
        context.EnableConcurrentExecution();

        // A Razor page is generated code with the user's calls in it.
        context.ConfigureGeneratedCodeAnalysis(
            GeneratedCodeAnalysisFlags.Analyze | GeneratedCodeAnalysisFlags.ReportDiagnostics
        );
        context.RegisterOperationAction(Check, OperationKind.Invocation);
    }

    private static void Check(OperationAnalysisContext context)
    {
        var call = (IInvocationOperation)context.Operation;
        if (!call.TargetMethod.IsInLibrary() || DeclaredIdOf(call) is not { } declared)
        {
            return;
        }

        var check = new IdArgumentCheck(declared, call.SemanticModel!, context.ReportDiagnostic);
        foreach (var argument in call.Arguments)
        {
            if (argument.ArgumentKind != ArgumentKind.Explicit || argument.Value.Syntax is not ExpressionSyntax value)
            {
                continue;
            }

            if (argument.Parameter?.Name == "id")
            {
                check.CheckId(value);
            }
            else if (argument.Parameter?.Name is "ids" or "records")
            {
                check.CheckSequence(value);
            }
        }
    }

    private static DeclaredId? DeclaredIdOf(IInvocationOperation call) =>
        call
            .Arguments.Select(argument => argument.Value)
            .Prepend(call.Instance)
            .Select(value => DeclaredId.Behind(TypeAsWritten(value)))
            .FirstOrDefault(declared => declared is not null);

    // DeleteManyAsync takes the base class, which no longer says what the record is.
    private static ITypeSymbol? TypeAsWritten(IOperation? value) =>
        value is IConversionOperation { IsImplicit: true } conversion ? conversion.Operand.Type : value?.Type;
}
