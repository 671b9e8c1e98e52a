using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace BitfieldMapper.CodeFixes;

/// <summary>Finds and edits the arguments of the library's attributes, in any order.</summary>
internal static class AttributeArguments
{
    public static ExpressionSyntax? Type(this AttributeSyntax attribute) => attribute.Parameter("type", 0);

    // It is the second of two parameters, or the only one of a [BitsAt].
    public static ExpressionSyntax? Offset(this AttributeSyntax attribute) =>
        attribute.Parameter("offset", attribute.Parameters().Count() - 1);

    public static ExpressionSyntax? Length(this AttributeSyntax attribute) => attribute.Setting("Length");

    public static AttributeSyntax? Syntax(this AttributeData attribute) =>
        attribute.ApplicationSyntaxReference?.GetSyntax() as AttributeSyntax;

    /// <summary>Adds arguments after all the others.</summary>
    public static TextEdit Append(this AttributeSyntax attribute, string arguments) =>
        attribute.ArgumentList switch
        {
            null => TextEdit.After(attribute.GetLastToken(), $"({arguments})"),
            { Arguments.Count: 0 } list => TextEdit.After(list.OpenParenToken, arguments),
            var list => TextEdit.After(list.Arguments.Last().GetLastToken(), $", {arguments}"),
        };

    /// <summary>Adds the offset after the other parameters, and ahead of the properties.</summary>
    public static TextEdit AddOffset(this AttributeSyntax attribute, long offset)
    {
        if (attribute.Parameters().LastOrDefault() is { } type)
        {
            return TextEdit.After(type.GetLastToken(), $", {offset}");
        }

        return attribute.ArgumentList is { Arguments.Count: > 0 } list
            ? TextEdit.After(list.OpenParenToken, $"{offset}, ")
            : attribute.Append($"{offset}");
    }

    public static ExpressionSyntax? Setting(this AttributeSyntax attribute, string name) =>
        attribute
            .ArgumentList?.Arguments.FirstOrDefault(argument => argument.NameEquals?.Name.Identifier.ValueText == name)
            ?.Expression;

    private static IEnumerable<AttributeArgumentSyntax> Parameters(this AttributeSyntax attribute) =>
        attribute.ArgumentList?.Arguments.Where(argument => argument.NameEquals is null) ?? [];

    private static ExpressionSyntax? Parameter(this AttributeSyntax attribute, string name, int at)
    {
        var arguments = attribute.ArgumentList?.Arguments ?? default;
        var named = arguments.FirstOrDefault(argument => argument.NameColon?.Name.Identifier.ValueText == name);
        return (named ?? arguments.ElementAtOrDefault(at))?.Expression;
    }
}
