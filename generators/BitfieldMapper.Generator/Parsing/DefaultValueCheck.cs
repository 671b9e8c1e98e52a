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
            var isConverted = !field.Kind.Has(KindTraits.OwnUnits);
            if (constant is null or string or char || (isConverted && constant is (float or double)))
            {
                continue;
            }

            // A converter's Initial is a stored number, which cannot be compared with a value.
            var number = FieldRulesParser.ToNumber(constant);
            var isZero = number == 0 && field.Kind is not NullableKind;
            if (isZero || (initial is { } stored && (isConverted || number == field.Kind.ValueOf(stored))))
            {
                continue;
            }

            var text = AsInitial(constant, value);
            var missing = field.Kind is NullableKind ? "null" : "zero";
            var canBeInitial = !isConverted && rules.InitialProblem(constant, model.GetTypeInfo(value).Type) is null;
            var problem = Problem.Of(
                Rules.NonZeroDefault,
                value.GetLocation(),
                member.Name,
                value,
                initial is null ? missing : "its Initial",
                canBeInitial
                    ? $"set Initial = {text} on its [Bits]"
                    : "store new records with TryCreateAsync or SetAsync"
            );
            if (canBeInitial && initial is null && member.Location?.SourceTree == value.SyntaxTree)
            {
                problem = problem with { Fix = text, FixAt = member.Location };
            }

            findings.Add(problem);
        }
    }

    /// <summary>A default as an attribute's argument, which cannot be a decimal.</summary>
    public static string AsInitial(object constant, ExpressionSyntax value) =>
        constant is decimal exact ? exact.ToString(CultureInfo.InvariantCulture) : value.ToString();

    public static IEnumerable<ExpressionSyntax> DefaultsOf(Member member) =>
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
