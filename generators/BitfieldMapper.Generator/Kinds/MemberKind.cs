using Microsoft.CodeAnalysis;

namespace BitfieldMapper.Generator;

/// <summary>
/// The C# side of a field, and all that differs by kind. The compiler caches it and compares it by
/// value, so it must hold no symbol.
/// </summary>
internal abstract record MemberKind(string TypeName)
{
    /// <summary>Its name in the library's FieldKind.</summary>
    public abstract string Name { get; }

    public abstract KindTraits Traits { get; }

    /// <summary>The stored numbers that have a value.</summary>
    public virtual (long Min, long Max) Readable => (long.MinValue, long.MaxValue);

    /// <summary>Whether zero bits are null.</summary>
    public virtual bool IsNullable => false;

    /// <summary>Whether a primitive has values that the field does not.</summary>
    public bool IsWiderThanField { get; init; }

    /// <summary>The type without its question mark.</summary>
    public string PlainTypeName => TypeName.TrimEnd('?');

    public bool Has(KindTraits trait) => (Traits & trait) != 0;

    /// <summary>The field's values in words, for IntelliSense.</summary>
    public abstract string Describe(FieldModel field);

    /// <summary>The call on the library's FieldCodecs, given its first arguments.</summary>
    public virtual string CodecCall(string arguments) => $"For{Name}({arguments})";

    /// <summary>An argument that only this kind gives to the library's FieldLayout.</summary>
    public virtual string? LayoutArgument() => null;

    /// <summary>The type of the repository's property.</summary>
    public virtual string Accessor(string record, FieldModel field)
    {
        if (field.IsArray)
        {
            return $"ArrayField<{record}, {TypeName}>";
        }

        return $"{(field.IsOrdered ? "OrderedField" : "Field")}<{record}, {TypeName}>";
    }

    /// <summary>An expression for the value, given one for its bits.</summary>
    public virtual string Decode(FieldModel field, string bits) =>
        Has(KindTraits.Primitive) ? $"({TypeName})({bits})" : $"{field.Codec()}.FromBits((long)({bits}))";

    /// <summary>A primitive value, or a codec's number, as a ulong.</summary>
    public virtual string Unsigned(string value) => $"(ulong){value}";

    /// <summary>Why a value would not mean the same in a place that holds its number; null if it would.</summary>
    public virtual string? MoveProblem(BitSpan from, BitSpan to) => null;

    /// <summary>What to write in place of an Initial of this type; null if it will do.</summary>
    public virtual string? WantedInitial(ITypeSymbol? given, Member member) =>
        IntegerType.Of(given) is null ? "an integer, which is the stored number" : null;
}
