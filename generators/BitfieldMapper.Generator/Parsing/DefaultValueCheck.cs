using System.Globalization;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace BitfieldMapper.Generator;

/// <summary>Finds a C# default that differs from what a missing key reads as.</summary>
internal static class DefaultValueCheck
{
    public static void Report(
        Member member,
        FieldModel field,
        FieldRulesParser rules,
        Compilation compilation,
        Findings findings
    )
    {
        var initial = field.Rules.Initial;
        foreach (var value in DefaultsOf(member))
        {
            if (!compilation.ContainsSyntaxTree(value.SyntaxTree))
            {
                continue;
            }

            var model = compilation.GetSemanticModel(value.SyntaxTree);
            var constant = model.GetConstantValue(value).Value;
            if (constant is null or string or char or float or double)
            {
                continue;
            }

            // A converter's Initial is a stored number, which cannot be compared with a value.
            var isConverted = !field.Kind.Has(KindTraits.Primitive);
            var number = Convert.ToDecimal(constant, CultureInfo.InvariantCulture);
            if (number == 0 || number == initial || (isConverted && initial is not null))
            {
                continue;
            }

            var canBeInitial = !isConverted && rules.InitialProblem(constant, model.GetTypeInfo(value).Type) is null;
            var problem = Problem.Of(
                Rules.NonZeroDefault,
                value.GetLocation(),
                member.Name,
                value,
                initial is null ? "zero" : "its Initial",
                canBeInitial
                    ? $"set Initial = {value} on its [Bits]"
                    : "store new records with TryCreateAsync or SetAsync"
            );
            if (canBeInitial && initial is null && member.Location?.SourceTree == value.SyntaxTree)
            {
                problem = problem with { Fix = value.ToString(), FixAt = member.Location };
            }

            findings.Add(problem);
        }
    }

    private static IEnumerable<ExpressionSyntax> DefaultsOf(Member member) =>
        member
            .Carriers.SelectMany(carrier => carrier.DeclaringSyntaxReferences)
            .Select(reference => InitializerOf(reference.GetSyntax())?.Value)
            .OfType<ExpressionSyntax>()
            .Distinct();

    private static EqualsValueClauseSyntax? InitializerOf(SyntaxNode declaration) =>
        declaration switch
        {
            ParameterSyntax parameter => parameter.Default,
            PropertyDeclarationSyntax property => property.Initializer,
            VariableDeclaratorSyntax field => field.Initializer,
            _ => null,
        };
}
