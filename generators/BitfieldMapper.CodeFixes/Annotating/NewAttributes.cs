using BitfieldMapper.Generator;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace BitfieldMapper.CodeFixes;

/// <summary>Writes attributes onto declarations that have none of the library's.</summary>
internal sealed class NewAttributes(Compilation compilation, Solution solution)
{
    /// <summary>Where a member's attribute goes; null if the user cannot put one there.</summary>
    public SyntaxNode? DeclarationOf(Member member)
    {
        var declaration = WritableSyntaxOf(member.Symbol) switch
        {
            VariableDeclaratorSyntax { Parent: VariableDeclarationSyntax { Variables.Count: 1 } field } => field.Parent,
            var other and (ParameterSyntax or PropertyDeclarationSyntax) => other,
            _ => null,
        };
        return MemberChecks.Obstacle(member, compilation) is null ? declaration : null;
    }

    public SyntaxNode? WritableSyntaxOf(ISymbol symbol) =>
        symbol
            .DeclaringSyntaxReferences.FirstOrDefault(syntax =>
                compilation.ContainsSyntaxTree(syntax.SyntaxTree) && TextEdit.IsWritable(syntax.SyntaxTree, solution)
            )
            ?.GetSyntax();

    /// <summary>The length that an array's initializer gives it; null if that is no constant, or is zero.</summary>
    public int? LengthOf(Member member)
    {
        var length = DefaultValueCheck.DefaultsOf(member).FirstOrDefault() switch
        {
            ArrayCreationExpressionSyntax { Initializer: { } items } => items.Expressions.Count,
            ArrayCreationExpressionSyntax array => ConstantOf(array.Type.RankSpecifiers[0].Sizes[0]) as int?,
            ImplicitArrayCreationExpressionSyntax array => array.Initializer.Expressions.Count,
            InitializerExpressionSyntax items => items.Expressions.Count,
            CollectionExpressionSyntax items when items.Elements.All(item => item is ExpressionElementSyntax) => items
                .Elements
                .Count,
            _ => null,
        };
        return length > 0 ? length : null;
    }

    /// <summary>A C# default as an Initial, without which a new player would start at zero; null if there is none.</summary>
    public string? InitialOf(Member member)
    {
        if (DefaultValueCheck.DefaultsOf(member).FirstOrDefault() is not { } value)
        {
            return null;
        }

        var constant = ConstantOf(value);
        var isNullable = !member.Type.WithoutNull().SameAs(member.Type);
        return constant is null or char || (FieldRulesParser.ToNumber(constant) == 0 && !isNullable)
            ? null
            : DefaultValueCheck.AsInitial(constant, value);
    }

    /// <summary>A [Bits], or a [BitsAt] where there is no choice of a field. Without an offset it waits for a Length.</summary>
    public TextEdit OnMember(SyntaxNode declaration, FieldChoice? choice, long? offset, int? length, string? initial)
    {
        var name = choice is null ? "BitsAt" : "Bits";
        var qualifier = AttributeNames.QualifierAt(declaration, name, compilation);
        string?[] arguments =
        [
            choice is null ? null : $"\"{choice.ToBits(length).Type}\"",
            offset is null ? null : $"{offset}",
            length is null ? null : $"Length = {length}",
            // The type holds more than the field, so wrapping is never what C# would have done.
            choice?.Scale
                is { } scale
                ? $"Scale = {scale}, Overflow = {qualifier}Overflow.Fail"
                : null,
            initial is null ? null : $"Initial = {initial}",
        ];
        return Add(declaration, $"[{qualifier}{name}({string.Join(", ", arguments.OfType<string>())})]");
    }

    public TextEdit OnGroup(SyntaxNode declaration, string arguments) =>
        Add(
            declaration,
            $"[{AttributeNames.QualifierAt(declaration, "BitfieldGroup", compilation)}BitfieldGroup({arguments})]"
        );

    // A declaration that starts its line gets a line above it, unless it is a parameter.
    private static TextEdit Add(SyntaxNode declaration, string attribute)
    {
        var text = declaration.SyntaxTree.GetText();
        var line = text.Lines.GetLineFromPosition(declaration.SpanStart);
        var indent = text.ToString(new(line.Start, declaration.SpanStart - line.Start));
        if (declaration is ParameterSyntax || !string.IsNullOrWhiteSpace(indent))
        {
            return TextEdit.Before(declaration, $"{attribute} ");
        }

        var first = text.Lines[0];
        var lineEnd = first.EndIncludingLineBreak - first.End == 2 ? "\r\n" : "\n";
        return TextEdit.Before(declaration, attribute + lineEnd + indent);
    }

    private object? ConstantOf(ExpressionSyntax expression) =>
        compilation.ContainsSyntaxTree(expression.SyntaxTree)
            ? compilation.GetSemanticModel(expression.SyntaxTree).GetConstantValue(expression).Value
            : null;
}
