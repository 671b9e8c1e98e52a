using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace BitfieldMapper.Generator;

/// <summary>The user's own partial declaration of a generated repository.</summary>
internal sealed class PartialRepository
{
    private readonly INamedTypeSymbol _type;

    private PartialRepository(INamedTypeSymbol type) => _type = type;

    public bool IsDeclaredInternal =>
        Declarations.Any(declaration => declaration.Modifiers.Any(SyntaxKind.InternalKeyword));

    public IEnumerable<string> MemberNames => _type.GetMembers().Select(member => member.Name);

    private IEnumerable<TypeDeclarationSyntax> Declarations =>
        _type.DeclaringSyntaxReferences.Select(reference => reference.GetSyntax()).OfType<TypeDeclarationSyntax>();

    /// <summary>Null unless the symbol is a partial class that generated code can join.</summary>
    public static PartialRepository? From(ISymbol symbol)
    {
        if (symbol is not INamedTypeSymbol { TypeKind: TypeKind.Class } type)
        {
            return null;
        }

        if (type.IsRecord || type.IsStatic || type.IsFileLocal)
        {
            return null;
        }

        var repository = new PartialRepository(type);
        var isPartial = repository.Declarations.All(declaration =>
            declaration.Modifiers.Any(SyntaxKind.PartialKeyword)
        );
        return isPartial ? repository : null;
    }

    /// <summary>Why the generated declaration could not join this one; null if it can.</summary>
    public string? Conflict(INamedTypeSymbol record, IEnumerable<MemberModel> members, int keyParts)
    {
        if (_type.BaseType?.SpecialType != SpecialType.System_Object)
        {
            return "your declaration of it has a base class; remove that";
        }

        if (_type.DeclaredAccessibility == Accessibility.Public && !record.IsPublic())
        {
            return "your declaration of it is public and the record is not; make it internal";
        }

        var hasPrimaryConstructor = Declarations.Any(declaration => declaration.ParameterList is not null);
        if (hasPrimaryConstructor || HasGeneratedConstructor(keyParts))
        {
            return keyParts == 0
                ? "your declaration of it has a primary constructor or one that takes only a store; write one with more parameters that calls this(store)"
                : "your declaration of it has a primary constructor or one that takes only a store and a RecordId for each part of the key; write one with other parameters that calls this(store, ...)";
        }

        if (members.FirstOrDefault(member => _type.MemberNames.Contains(member.Property)) is { } clash)
        {
            return $"your declaration of it has a member named '{clash.Property}'; rename that";
        }

        return null;
    }

    private static bool Takes(IParameterSymbol parameter, string type) => (parameter.Type as INamedTypeSymbol).Is(type);

    private bool HasGeneratedConstructor(int keyParts) =>
        _type.InstanceConstructors.Any(constructor =>
            constructor.Parameters.Length == 1 + keyParts
            && Takes(constructor.Parameters[0], LibraryTypes.Store)
            && constructor.Parameters.Skip(1).All(part => Takes(part, LibraryTypes.RecordId))
        );
}
