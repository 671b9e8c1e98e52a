using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace BitfieldMapper.Generator;

/// <summary>
/// A record's <c>Id = typeof(T)</c>. It is read from the attribute, which a referenced assembly has too.
/// </summary>
internal sealed record DeclaredId(ITypeSymbol Record, ITypeSymbol Type)
{
    /// <summary>
    /// That of the record behind a repository, field or batch; null for any other type, and where
    /// the record declares none.
    /// </summary>
    public static DeclaredId? Behind(ITypeSymbol? holder)
    {
        if (holder is ITypeParameterSymbol parameter)
        {
            return parameter.ConstraintTypes.Select(Behind).FirstOrDefault(id => id is not null);
        }

        if (holder is not INamedTypeSymbol named)
        {
            return null;
        }

        var record = named.Lineage().FirstOrDefault(HasRecordArgument)?.TypeArguments[0];
        var id = record?.AttributesNamed(Attributes.Record).FirstOrDefault()?.Named("Id");
        return id is ITypeSymbol { TypeKind: not TypeKind.Error } type ? new(record!, type) : null;
    }

    /// <summary>Whether a value may stand for an id, given its conversion to the declared type.</summary>
    public bool Accepts(ITypeSymbol given, Conversion conversion)
    {
        // A type parameter is only known when the call runs.
        if (given.TypeKind is TypeKind.TypeParameter or TypeKind.Error or TypeKind.Dynamic)
        {
            return true;
        }

        if ((given as INamedTypeSymbol).Is(LibraryTypes.RecordId))
        {
            return true;
        }

        // A user's conversion does not count: the call converts the value straight to RecordId.
        var isSameKind = (IntegerType.Of(given) is null) == (IntegerType.Of(Type) is null);
        return isSameKind && conversion is { IsImplicit: true, IsUserDefined: false };
    }

    private static bool HasRecordArgument(INamedTypeSymbol type) =>
        type.IsInLibrary() && type.TypeParameters.FirstOrDefault()?.Name == "TRecord";
}
