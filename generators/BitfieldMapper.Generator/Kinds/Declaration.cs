using Microsoft.CodeAnalysis;

namespace BitfieldMapper.Generator;

/// <summary>A member as it is declared, for a kind to recognise or to refuse.</summary>
internal sealed class Declaration(Member member, BitSpan bits, Compilation compilation, Findings findings)
{
    public BitSpan Bits { get; private set; } = bits;

    public Compilation Compilation => compilation;

    /// <summary>The type of the value, or of each element.</summary>
    public ITypeSymbol Type { get; private set; } = bits.Length is null ? member.Type : member.ElementType;

    public string TypeName => Type.CodeName(compilation);

    public ITypeSymbol? Converter => member.Bits.First().Named("Converter") as ITypeSymbol;

    public int? Scale => member.Bits.First().Named("Scale") as int?;

    public bool HasUnknownType =>
        Type.WithoutNull().TypeKind == TypeKind.Error
        || Converter is { TypeKind: TypeKind.Error } and not INamedTypeSymbol { IsUnboundGenericType: true };

    public bool IsRefused { get; private set; }

    public bool Is(string fullName) => (Type as INamedTypeSymbol).Is(fullName);

    public bool IsOrIsNullable(string fullName) => (Type.WithoutNull() as INamedTypeSymbol).Is(fullName);

    /// <summary>Recognises a nullable type's plain one, in a field that has given one number to null.</summary>
    public MemberKind? WithoutNull(Func<Declaration, MemberKind?> recognise)
    {
        var nullable = Type;
        Type = nullable.WithoutNull();
        Bits = Bits with { HasNull = true };
        var kind = recognise(this);
        Type = nullable;
        Bits = Bits with { HasNull = false };
        return kind;
    }

    /// <summary>Reports that the field has numbers which the type has not.</summary>
    public MemberKind? RefuseAsNarrow(string advice, string? fix = null)
    {
        IsRefused = true;
        findings.AddWithFix(
            Rules.NarrowMember,
            member.Location,
            fix,
            member.Name,
            Type.ShortName() + (Bits.HasNull ? "?" : ""),
            Bits.Type,
            Bits.Range,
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
