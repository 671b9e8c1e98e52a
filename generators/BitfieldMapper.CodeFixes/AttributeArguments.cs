using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace BitfieldMapper.CodeFixes;

/// <summary>Finds the arguments of a [Bits], [MovingTo] or [MovedFrom], in any order.</summary>
internal static class AttributeArguments
{
    public static ExpressionSyntax? Type(this AttributeSyntax attribute) => attribute.Parameter("type", 0);

    public static ExpressionSyntax? Offset(this AttributeSyntax attribute) => attribute.Parameter("offset", 1);

    public static ExpressionSyntax? Length(this AttributeSyntax attribute) =>
        attribute
            .ArgumentList?.Arguments.FirstOrDefault(argument =>
                argument.NameEquals?.Name.Identifier.ValueText == "Length"
            )
            ?.Expression;

    private static ExpressionSyntax? Parameter(this AttributeSyntax attribute, string name, int at)
    {
        var arguments = attribute.ArgumentList?.Arguments ?? default;
        var named = arguments.FirstOrDefault(argument => argument.NameColon?.Name.Identifier.ValueText == name);
        return (named ?? arguments.ElementAtOrDefault(at))?.Expression;
    }
}
