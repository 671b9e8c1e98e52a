using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace BitfieldMapper.Generator;

/// <summary>Checks of a member that do not depend on its bits.</summary>
internal static class MemberChecks
{
    /// <summary>Why generated code could not store the member; null if it can.</summary>
    public static string? Obstacle(Member member, Compilation compilation) =>
        member.Symbol.IsStatic ? "it is static; make it an instance member"
        : member.Symbol is IPropertySymbol { IsIndexer: true }
            ? "it is an indexer; use an array with Length"
        : member.IsHidden ? "a member of a derived type hides it; rename one of them"
        : !member.IsReadable(compilation)
            ? "generated code cannot read it; make it and its getter public or internal, and not obsolete as an error"
        : member.Bits.Skip(1).Any() ? "it has more than one [Bits]; keep one"
        : member.Carriers.Exists(carrier => carrier.Has(Attributes.NotStored))
            ? "it has both [Bits] and [NotStored]; keep one"
        : null;

    public static void ReportIfNotStored(Member member, Findings findings)
    {
        var holdsState =
            member.Symbol
                is IFieldSymbol
                    or IPropertySymbol { IsIndexer: false, SetMethod: not null }
            || member.Carriers.Exists(carrier => carrier is IFieldSymbol);
        var isVisible =
            member.Symbol is { IsStatic: false, DeclaredAccessibility: not Accessibility.Private };
        if (
            holdsState
            && isVisible
            && !member.Carriers.Exists(carrier => carrier.Has(Attributes.NotStored))
        )
        {
            findings.Add(
                Rules.MemberNotStored,
                member.Symbol.Locations.FirstOrDefault(),
                member.Name
            );
        }
    }

    public static void ReportNonZeroDefault(
        Member member,
        Compilation compilation,
        Findings findings
    )
    {
        var initializers = member
            .Carriers.SelectMany(carrier => carrier.DeclaringSyntaxReferences)
            .Select(reference =>
                reference.GetSyntax() switch
                {
                    ParameterSyntax parameter => parameter.Default,
                    PropertyDeclarationSyntax property => property.Initializer,
                    VariableDeclaratorSyntax field => field.Initializer,
                    _ => null,
                }
            );
        foreach (
            var value in initializers
                .Select(initializer => initializer?.Value)
                .OfType<ExpressionSyntax>()
                .Distinct()
        )
        {
            if (
                compilation.ContainsSyntaxTree(value.SyntaxTree)
                && compilation.GetSemanticModel(value.SyntaxTree).GetConstantValue(value).Value
                    is { } constant
                        and not (string or char or float or double)
                && Convert.ToDecimal(constant, System.Globalization.CultureInfo.InvariantCulture)
                    != 0
            )
            {
                findings.Add(Rules.NonZeroDefault, value.GetLocation(), member.Name, value);
            }
        }
    }
}
