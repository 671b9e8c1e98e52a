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

    /// <summary>The type of what an increment adds; null where there are no increments of single values.</summary>
    public virtual string? AmountType => null;

    /// <summary>The decimal places that its stored number has.</summary>
    public virtual int Scale => 0;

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

    /// <summary>The type of the repository's property, for a single value.</summary>
    public virtual string Accessor(string record, FieldModel field)
    {
        if (AmountType is not null && field.IsOrdered)
        {
            return $"AmountField<{record}, {TypeName}, {AmountType}>";
        }

        return $"{(field.IsOrdered ? "OrderedField" : "Field")}<{record}, {TypeName}>";
    }

    /// <summary>The verbs of steps that users would expect and that cannot work, and why; null if there are none.</summary>
    public virtual (string[] Verbs, string Why)? Refusal(FieldModel field) => null;

    /// <summary>A stored number in the units that the declaration uses.</summary>
    public virtual decimal ValueOf(long stored) => stored;

    /// <summary>The way back, for a value that lies within the field.</summary>
    public virtual long StoredOf(decimal value) => (long)value;

    public string DescribeRange(long min, long max) => FormattableString.Invariant($"{ValueOf(min)} to {ValueOf(max)}");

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

    /// <summary>Why a number within the field's range cannot be its Initial; null if it can.</summary>
    public virtual string? InitialProblem(decimal value) => null;
}
