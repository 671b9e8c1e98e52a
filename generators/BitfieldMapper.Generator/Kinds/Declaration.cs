using Microsoft.CodeAnalysis;

namespace BitfieldMapper.Generator;

/// <summary>A member as it is declared, for a kind to recognise or to refuse.</summary>
internal sealed class Declaration(Member member, BitSpan bits, Compilation compilation, Findings findings)
{
    public BitSpan Bits => bits;

    public Compilation Compilation => compilation;

    /// <summary>The type of the value, or of each element.</summary>
    public ITypeSymbol Type => bits.Length is null ? member.Type : member.ElementType;

    public string TypeName => Type.CodeName(compilation);

    public ITypeSymbol? Converter => member.Bits.First().Named("Converter") as ITypeSymbol;

    public bool HasUnknownType =>
        Type.TypeKind == TypeKind.Error
        || Converter is { TypeKind: TypeKind.Error } and not INamedTypeSymbol { IsUnboundGenericType: true };

    public bool IsRefused { get; private set; }

    public bool Is(string fullName) => (Type as INamedTypeSymbol).Is(fullName);

    public bool IsOrIsNullable(string fullName) =>
        Is("System.Nullable`1")
            ? (((INamedTypeSymbol)Type).TypeArguments[0] as INamedTypeSymbol).Is(fullName)
            : Is(fullName);

    /// <summary>Reports that the field has numbers which the type has not.</summary>
    public MemberKind? RefuseAsNarrow(string advice, string? fix = null)
    {
        IsRefused = true;
        findings.AddWithFix(
            Rules.NarrowMember,
            member.Location,
            fix,
            member.Name,
            Type.ShortName(),
            bits.Type,
            bits.Range,
            advice
        );
        return null;
    }

    public MemberKind? Refuse(DiagnosticDescriptor rule, params object[] details)
    {
        IsRefused = true;
        findings.Add(rule, member.Location, [member.Name, .. details]);
        return null;
    }
}
