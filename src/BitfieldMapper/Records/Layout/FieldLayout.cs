using System.ComponentModel;

namespace BitfieldMapper;

/// <summary>Where one member of a record is stored, and how.</summary>
/// <remarks>A field that is moving has the type, offset and length of its new place.</remarks>
public sealed class FieldLayout
{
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
        IsIndexed = offset.IsIndexed;
        Offset = offset.Resolve(type);
        Overflow = Operation.Checked(overflow);
        Kind = kind;
        Length = length;
        Converter = converter;
        EnumValues = [.. enumValues ?? []];
        Bounds = ValueRange.Of(type);
        Meaning = Enum.IsDefined(kind)
            ? FieldKinds.MeaningOf(this)
            : throw new ArgumentOutOfRangeException(nameof(kind));
        IsCount = Meaning.Has(KindTraits.Refills) || Meaning.Has(KindTraits.Resets);
        IsInArray = length is not null || name.Contains('[', StringComparison.Ordinal);
    }

    /// <summary>The member's name. In a group it is a path, such as <c>Equipment[1].Durability</c>.</summary>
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

    /// <summary>The name of the converter's type, without its namespace; null where there is none.</summary>
    public string? Converter { get; }

    /// <summary>An enum's names and numbers; empty for other kinds.</summary>
    public IReadOnlyList<KeyValuePair<string, long>> EnumValues { get; }

    /// <summary>For generated code: the names and numbers of the enum that indexes an array.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public IReadOnlyList<KeyValuePair<string, long>> IndexNames { get; init; } = [];

    /// <summary>For generated code: the size of the group that the field is a member of.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public int? GroupBits { get; init; }

    /// <summary>For generated code.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public FieldRules Rules
    {
        get;
        init
        {
            field = value;
            Meaning = Meaning.Under(value);
            IsShifted = Meaning.Has(KindTraits.Shifted);
            if (value.RefillMilliseconds is { } interval)
            {
                Refill = new(value.Max.GetValueOrDefault(), interval);
                return;
            }

            if (value.ResetPeriod is { } period)
            {
                var calendar = new ResetCalendar(period, value.TimeZone, value.AtHour, value.FirstDay);
                Reset = new(calendar, CountBits: Type.Width - Reset.DayBits);
            }

            var numbers = Reset is null ? Meaning.Numbers : ValueRange.Of(Reset.CountType);
            Bounds = new(value.Min ?? numbers.Min, value.Max ?? numbers.Max);
            IsBounded = value.Min is not null || value.Max is not null;
        }
    } = FieldRules.None;

    /// <summary>For generated code.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public FieldMove? Move { get; init; }

    /// <summary>The old place as a field of its own. Only a moving field has one.</summary>
    internal FieldLayout OldPlace => field ??= At(Move!.Type, Move.Offset, Move.Length, RulesWithin(Move.Type));

    /// <summary>The same field without its move.</summary>
    internal FieldLayout NewPlace => field ??= WithMove(null);

    /// <summary>Each run of bits that can hold the field's values.</summary>
    internal FieldLayout[] Places => Move is null ? [this] : [OldPlace, NewPlace];

    /// <summary>All that depends on the <see cref="Kind"/>.</summary>
    internal MemberKind Meaning { get; private init; }

    /// <summary>Whether values from zero up are stored as one more, to make room for null.</summary>
    internal bool IsShifted { get; private init; }

    /// <summary>Whether callers choose it by an index: its own, or its group's.</summary>
    internal bool IsInArray { get; }

    /// <summary>What a write may leave in the field, or in a resetting field's count.</summary>
    internal ValueRange Bounds { get; private init; }

    internal bool IsBounded { get; private init; }

    /// <summary>Whether a value that does not fit is clamped, and not refused.</summary>
    internal bool Clamps => Overflow == Overflow.Saturate && Meaning.Has(KindTraits.Clamps);

    /// <summary>Whether it refills or resets, so that its value depends on the time.</summary>
    internal bool IsCount { get; }

    internal RefillRate? Refill { get; private init; }

    internal Reset? Reset { get; private init; }

    /// <summary>Whether the offset was declared as <c>#n</c>.</summary>
    internal bool IsIndexed { get; }

    internal string TypeText => Length is null ? $"{Type}" : $"{Type}[{Length}]";

    internal int Count => Length ?? 1;

    /// <summary>The bit after the last one.</summary>
    internal long End => OffsetOf(Count);

    /// <summary>The name, type and bits, such as <c>Gold (u32, bits 0-31)</c>.</summary>
    public override string ToString() => FormattableString.Invariant($"{Name} ({TypeText}, bits {Offset}-{End - 1})");

    internal FieldLayout With(
        FieldRules rules,
        IReadOnlyList<KeyValuePair<string, long>>? enumValues = null,
        IReadOnlyList<KeyValuePair<string, long>>? indexNames = null
    ) =>
        new(Name, Type, Offset, Overflow, Kind, Length, Converter, enumValues ?? EnumValues)
        {
            Rules = rules,
            Move = Move,
            IndexNames = indexNames ?? IndexNames,
            GroupBits = GroupBits,
        };

    internal FieldLayout WithMove(FieldMove? move) => At(Type, Offset, Length, Rules, move);

    /// <summary>The same member in other bits.</summary>
    internal FieldLayout At(BitfieldType type, long offset, int? length, FieldRules rules, FieldMove? move = null) =>
        new(Name, type, offset, Overflow, Kind, length, Converter, EnumValues)
        {
            Rules = rules,
            Move = move,
            IndexNames = IndexNames,
            GroupBits = GroupBits,
        };

    /// <summary>One value as a field of its own, for reading.</summary>
    internal FieldLayout Element(int index) =>
        new(NameOf(index), Type, OffsetOf(index), Overflow, Kind, length: null, Converter, EnumValues)
        {
            Rules = Rules,
            Move = Moves(index) ? new(Move!.Type, Move.OffsetOf(index), length: null, Move.HasStarted) : null,
        };

    /// <summary>Such as <c>Gold</c>, <c>Skills[2]</c> or <c>Wallet[Gems]</c>.</summary>
    internal string NameOf(int index) => Length is null ? Name : $"{Name}[{IndexText(index)}]";

    /// <summary>An index's name, or else its number.</summary>
    internal string IndexText(int index) => IndexNames.FirstOrDefault(pair => pair.Value == index).Key ?? $"{index}";

    /// <summary>Whether both start at one bit with one type, whatever their lengths.</summary>
    internal bool IsAt(FieldLayout other) => Type == other.Type && Offset == other.Offset;

    internal bool SharesPlaceWith(FieldLayout other) => Places.Any(place => other.Places.Any(place.IsAt));

    /// <summary>Whether an element has two places. One that an array gains has only the new.</summary>
    internal bool Moves(int index) => Move is { } move && index < move.Count;

    /// <summary>What a stored number counts as at a Unix millisecond. For most kinds that is the number.</summary>
    internal long ValueAt(long bits, long now) => Refill?.CountAt(bits, now) ?? Reset?.CountAt(bits, now) ?? bits;

    internal bool IsNull(long bits) => bits == 0 && Rules.IsNullable;

    internal bool IsWithinBounds(long bits) => Bounds.Contains(Reset?.CountOf(bits) ?? bits) || IsNull(bits);

    /// <summary>
    /// The number to store for one that fits the type: clamped in a saturating field, and else
    /// refused outside the bounds.
    /// </summary>
    internal long Bound(string record, long value)
    {
        if (IsWithinBounds(value))
        {
            return value;
        }

        var count = Reset?.CountOf(value) ?? value;
        if (Overflow != Overflow.Saturate)
        {
            throw new ArgumentOutOfRangeException(nameof(value), DescribeMisfit(record, count));
        }

        return value - count + Math.Clamp(count, Bounds.Min, Bounds.Max);
    }

    internal string DescribeMisfit(string record, Int128 number) =>
        $"{record}.{Name} cannot hold {Meaning.DescribeMisfit(number)}.";

    /// <summary>A stored number in the member's own units.</summary>
    internal string InUnits(Int128 number) =>
        DecimalText.Spell(IsShifted ? NullShift.Undo(number) : number, Rules.Scale);

    internal string DescribeBounds()
    {
        var bounds =
            IsBounded || Reset is not null || Meaning.Has(KindTraits.Recoded)
                ? $"it holds {InUnits(Bounds.Min)} to {InUnits(Bounds.Max)}"
                : Type.DescribeRange();
        return Move is { HasStarted: false }
            ? $"{bounds}, but until deploy 2 has moved its value, {OldPlace.DescribeBounds()}"
            : bounds;
    }

    internal long OffsetOf(int index) => Offset + ((long)index * Type.Width);

    /// <summary>A moving value is in the place that is not zero.</summary>
    internal long Read(ReadOnlySpan<byte> record, int index)
    {
        var bits = BitPacking.Read(record, OffsetOf(index), Type);
        return Moves(index) && bits == 0 ? OldPlace.Read(record, index) : bits;
    }

    /// <summary>Until its move starts, a value that fits the old place goes there.</summary>
    internal void Write(Span<byte> record, int index, long bits)
    {
        if (Moves(index))
        {
            var staysBehind = !Move!.HasStarted && Move.Type.Holds(bits);
            OldPlace.Write(record, index, staysBehind ? bits : 0);
            bits = staysBehind ? 0 : bits;
        }

        BitPacking.Write(record, OffsetOf(index), Type, bits);
    }

    internal Operation Get(int index) => new(OperationKind.Get, Type, OffsetOf(index), 0, Overflow.Wrap, IsIndexed);

    internal Operation Set(int index, long bits) =>
        new(OperationKind.Set, Type, OffsetOf(index), bits, Overflow.Wrap, IsIndexed);

    internal Operation Increment(int index, long by, Overflow? overflow) =>
        new(OperationKind.Increment, Type, OffsetOf(index), by, Operation.Checked(overflow ?? Overflow), IsIndexed);

    // A bound that only the new place can reach leaves the old one to its type's limit.
    private FieldRules RulesWithin(BitfieldType type) =>
        Rules with
        {
            Min = Rules.Min < type.MinValue ? null : Rules.Min,
            Max = Rules.Max > type.MaxValue ? null : Rules.Max,
        };
}
