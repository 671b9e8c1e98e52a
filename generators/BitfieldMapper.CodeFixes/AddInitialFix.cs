using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CodeFixes;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using static Microsoft.CodeAnalysis.CSharp.SyntaxFactory;

namespace BitfieldMapper.CodeFixes;

/// <summary>Makes a member's C# default its Initial too.</summary>
[ExportCodeFixProvider(LanguageNames.CSharp)]
[System.Composition.Shared]
public sealed class AddInitialFix() : AttributeFix("BFM014")
{
    /// <inheritdoc/>
    protected override Edit? Plan(AttributeSyntax attribute, string? suggestion)
    {
        if (suggestion is null || attribute.ArgumentList is not { } list)
        {
            return null;
        }

        // Parsed, so that the comma and the equals sign have their spaces.
        var added = ParseAttributeArgumentList($"(0, Initial = {suggestion})")!.Arguments;
        var arguments = list.Arguments.GetWithSeparators().Add(added.GetSeparator(0)).Add(added[1]);
        return new(
            $"Add Initial = {suggestion}",
            list,
            list.WithArguments(SeparatedList<AttributeArgumentSyntax>(arguments))
        );
    }
}
