using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace BitfieldMapper.Generator;

/// <summary>Finds [Bits] outside records and groups.</summary>
/// <remarks>
/// ForAttributeWithMetadataName misses <c>[property: Bits]</c> on a positional parameter, so this goes by syntax.
/// </remarks>
internal static class OrphanFinder
{
    public static bool IsCandidate(SyntaxNode node) =>
        node is AttributeSyntax attribute
        && attribute.Name.GetLastToken().ValueText is "Bits" or "BitsAttribute" or "BitsAt" or "BitsAtAttribute";

    public static OrphanBits? Find(GeneratorSyntaxContext context, CancellationToken cancellationToken)
    {
        var model = context.SemanticModel;
        if (
            context.Node.FirstAncestorOrSelf<TypeDeclarationSyntax>() is not { } declaration
            || model.GetDeclaredSymbol(declaration, cancellationToken) is not INamedTypeSymbol type
            || type.OwnerAttribute() is not null
            || type is { TypeKind: TypeKind.Class, IsAbstract: true }
            || !(model.GetTypeInfo(context.Node, cancellationToken).Type as INamedTypeSymbol).IsPlace()
        )
        {
            return null;
        }

        return new(
            type.ToDisplayString(),
            Problem.Of(Rules.MissingRecordAttribute, context.Node.GetLocation(), type.Name)
        );
    }
}
