using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace BitfieldMapper.CodeFixes;

internal static class TypeSyntaxes
{
    /// <summary>Where a member or parameter names its type, or the type of its elements.</summary>
    public static TypeSyntax? ElementTypeOf(SyntaxNode? declaration)
    {
        var declared = declaration switch
        {
            ParameterSyntax parameter => parameter.Type,
            PropertyDeclarationSyntax property => property.Type,
            FieldDeclarationSyntax field => field.Declaration.Type,
            VariableDeclaratorSyntax { Parent: VariableDeclarationSyntax field } => field.Type,
            _ => null,
        };
        var plain = (declared as NullableTypeSyntax)?.ElementType ?? declared;
        return plain is ArrayTypeSyntax array ? array.ElementType : declared;
    }
}
