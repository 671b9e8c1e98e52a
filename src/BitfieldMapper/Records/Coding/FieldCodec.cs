using System.ComponentModel;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace BitfieldMapper;

/// <summary>For generated code: one field's values to and from bits, with every check.</summary>
/// <typeparam name="T">The member's type, or its element type.</typeparam>
[EditorBrowsable(EditorBrowsableState.Never)]
public sealed class FieldCodec<T>
{
    private readonly RecordLayout _recordLayout;
    private readonly int _position;
    private readonly bool _clamps;
    private readonly Func<T, Int128> _toNumber;
    private readonly Func<long, T> _fromBits;

    // Most callers have the same plan, so most choices of a rule repeat the last.
    private Choice? _latestChoice;

    internal FieldCodec(
        RecordLayout layout,
        int field,
        Func<T, Int128> toNumber,
        Func<long, T> fromBits,
        FieldLayout? chosen = null
    )
    {
        _recordLayout = layout;
        _position = field;
        Layout = chosen ?? layout.Fields[field];
        _clamps = Layout.Clamps;
        _toNumber = toNumber;
        _fromBits = fromBits;
        var increment = new Step(StepKind.Increment, Layout, 0, 0, Overflow: Layout.Overflow);
        IncrementOnlyWraps = StepCompiler.AsOperation(layout, increment) is { IsWrappingIncrement: true };
    }

    /// <summary>Whether a value lies in memory as its stored number does, so that reading needs no conversion.</summary>
    internal bool IsStoredNumber { get; init; }

    /// <summary>Whether an increment under the field's policy is one wrapping INCRBY.</summary>
    internal bool IncrementOnlyWraps { get; }

    /// <summary>The field, under a rule that was chosen at run time if there is one.</summary>
    internal FieldLayout Layout { get; }

    /// <summary>The element that a field's calls are about. A single value is element 0.</summary>
    internal int Index { get; private init; }

    internal string Record => _recordLayout.Name;

    private string FullName => field ??= $"{Record}.{Layout.Name}";

    /// <summary>
    /// The number to store. It never wraps: one that does not fit is clamped in a saturating field, and else refused.
    /// </summary>
    public long ToBits(T value)
    {
        var number = _toNumber(value);
        if (number == 0 && Layout.Rules.IsNullable && value is not null)
        {
            throw new ArgumentOutOfRangeException(
                nameof(value),
                $"{Record}.{Layout.Name} cannot hold this value, because it is stored as zero, which stands for null."
            );
        }

        if (Layout.Type.Holds(number))
        {
            return (long)number;
        }

        var numbers = Layout.Meaning.Numbers;
        return _clamps
            ? (long)Int128.Clamp(number, numbers.Min, numbers.Max)
            : throw new ArgumentOutOfRangeException(nameof(value), Layout.DescribeMisfit(Record, number));
    }

    /// <summary>The value of a stored number.</summary>
    public T FromBits(long bits) => _fromBits(bits);

    /// <summary>The number of a moving field, from whichever place holds it.</summary>
    public long ReadBits(ReadOnlySpan<byte> record) => Layout.Read(record, 0);

    /// <summary>Writes the number of a moving field to one place, and zero to the other.</summary>
    public void WriteBits(long bits, Span<byte> record) => Layout.Write(record, 0, bits);

    /// <summary>Throws unless the array has the field's length and every element fits.</summary>
    public void Validate(T[]? values)
    {
        FieldCodecs.RequireLength(FullName, Layout.Count, values);
        foreach (var value in values)
        {
            ToBits(value);
        }
    }

    /// <summary>Writes a validated array into a record's bytes.</summary>
    public void Write(T[]? values, Span<byte> record)
    {
        ArgumentNullException.ThrowIfNull(values);
        for (var index = 0; index < Layout.Count; index++)
        {
            Layout.Write(record, index, ToBits(values[index]));
        }
    }

    /// <summary>Reads an array from a record's bytes.</summary>
    public T[] Read(ReadOnlySpan<byte> record)
    {
        var values = new T[Layout.Count];
        switch (IsStoredNumber && Layout.Move is null ? Unsafe.SizeOf<T>() : 0)
        {
            case sizeof(byte):
                ReadAs<byte>(record, values);
                break;
            case sizeof(short):
                ReadAs<short>(record, values);
                break;
            case sizeof(int):
                ReadAs<int>(record, values);
                break;
            case sizeof(long):
                ReadAs<long>(record, values);
                break;
            default:
                for (var index = 0; index < values.Length; index++)
                {
                    values[index] = _fromBits(Layout.Read(record, index));
                }

                break;
        }

        return values;
    }

    /// <summary>The same count under a rule that was chosen at run time.</summary>
    /// <param name="rule">The rule.</param>
    /// <param name="create">Makes the codec, from the record's layout and the field's position in it.</param>
    internal FieldCodec<T> With<TRule>(TRule rule, Func<RecordLayout, int, TRule, FieldCodec<T>> create)
        where TRule : class
    {
        if (_latestChoice is { } latest && latest.Rule.Equals(rule))
        {
            return latest.Codec;
        }

        var chosen = create(_recordLayout, _position, rule);

        // Only the declared field remembers, or a chain of choices would never be collected.
        if (Layout == _recordLayout.Fields[_position])
        {
            _latestChoice = new(rule, chosen);
        }

        return chosen;
    }

    /// <summary>Neither checked nor clamped: for comparing, not for storing.</summary>
    internal Int128 ToNumber(T value) => _toNumber(value);

    /// <summary>A step that takes a value of the field, held to the field's bounds.</summary>
    internal Step ValueStep(StepKind kind, int index, T value)
    {
        if (value is null && kind is StepKind.Raise or StepKind.Lower)
        {
            throw new ArgumentNullException(nameof(value));
        }

        return new(kind, Layout, Checked(index), Layout.Bound(Record, ToBits(value)));
    }

    internal Step IncrementStep<TAmount>(int index, TAmount by, Overflow? overflow)
        where TAmount : struct =>
        Steps.Increment(Record, Layout, Checked(index), Amounts.ToNumber(by, Record, Layout), overflow);

    /// <summary>The same array, for a field that stands for one of its elements.</summary>
    internal FieldCodec<T> At(int index) =>
        new(_recordLayout, _position, _toNumber, _fromBits) { Index = Checked(index) };

    internal int Checked(int index) =>
        (uint)index < (uint)Layout.Count ? index : FieldCodecs.CheckIndex(FullName, Layout.Count, index);

    private void ReadAs<TNumber>(ReadOnlySpan<byte> record, T[] values)
        where TNumber : unmanaged, IBinaryInteger<TNumber>
    {
        ref var first = ref Unsafe.As<T, TNumber>(ref MemoryMarshal.GetArrayDataReference(values));
        PackedCells.Read(record, Layout.Offset, Layout.Type, MemoryMarshal.CreateSpan(ref first, values.Length));
    }

    private sealed record Choice(object Rule, FieldCodec<T> Codec);
}
