using System.ComponentModel;

namespace BitfieldMapper;

/// <summary>Where one member of a record is stored, and how.</summary>
public sealed class FieldLayout
{
    private readonly bool _isIndexed;

    /// <summary>For generated code.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public FieldLayout(
        string name,
        BitfieldType type,
        BitfieldOffset offset,
        Overflow overflow = Overflow.Wrap,
        FieldKind kind = FieldKind.Number,
        int? length = null,
        string? converter = null,
        IReadOnlyList<KeyValuePair<string, long>>? enumValues = null
    )
    {
        ArgumentException.ThrowIfNullOrEmpty(name);
        type.ThrowIfDefault(nameof(type));
        ArgumentOutOfRangeException.ThrowIfLessThan(length ?? 1, 1, nameof(length));
        Name = name;
        Type = type;
        _isIndexed = offset.IsIndexed;
        Offset = offset.Resolve(type);
        Overflow = Operation.Checked(overflow);
        Kind = kind;
        Length = length;
        Converter = converter;
        EnumValues = [.. enumValues ?? []];
    }

    /// <summary>The member's name.</summary>
    public string Name { get; }

    /// <summary>The field's type, or each element's.</summary>
    public BitfieldType Type { get; }

    /// <summary>The first bit, counted from the start of the record.</summary>
    public long Offset { get; }

    /// <summary>The policy of increments that name none.</summary>
    public Overflow Overflow { get; }

    /// <summary>What the stored number means.</summary>
    public FieldKind Kind { get; }

    /// <summary>The number of elements of an array; null for a single value.</summary>
    public int? Length { get; }

    /// <summary>
    /// The name of the converter's type, without its namespace; null where there is none.
    /// </summary>
    public string? Converter { get; }

    /// <summary>An enum's names and numbers; empty for other kinds.</summary>
    public IReadOnlyList<KeyValuePair<string, long>> EnumValues { get; }

    internal string TypeText => Length is null ? $"{Type}" : $"{Type}[{Length}]";

    internal int Count => Length ?? 1;

    /// <summary>The bit after the last one.</summary>
    internal long End => OffsetOf(Count);

    /// <summary>The name, type and bits, such as <c>Gold (u32, bits 0-31)</c>.</summary>
    public override string ToString() =>
        FormattableString.Invariant($"{Name} ({TypeText}, bits {Offset}-{End - 1})");

    internal long OffsetOf(int index) => Offset + ((long)index * Type.Width);

    internal long Read(ReadOnlySpan<byte> record, int index) =>
        BitPacking.Read(record, OffsetOf(index), Type);

    internal void Write(Span<byte> record, int index, long bits) =>
        BitPacking.Write(record, OffsetOf(index), Type, bits);

    internal Operation Get(int index) =>
        new(OperationKind.Get, Type, OffsetOf(index), 0, Overflow.Wrap, _isIndexed);

    internal Operation Set(int index, long bits) =>
        new(OperationKind.Set, Type, OffsetOf(index), bits, Overflow.Wrap, _isIndexed);

    internal Operation Increment(int index, long by, Overflow? overflow) =>
        new(
            OperationKind.Increment,
            Type,
            OffsetOf(index),
            by,
            Operation.Checked(overflow ?? Overflow),
            _isIndexed
        );
}
