namespace BitfieldMapper;

/// <summary>
/// Any run of saturating increments, as the one function clamp(x + shift, low, high) of the field's old value.
/// </summary>
internal sealed class Clamp(BitfieldType type)
{
    private Int128 _shift;

    // What the field's minimum and maximum become.
    private long _low = type.MinValue;
    private long _high = type.MaxValue;

    /// <summary>The result, once it no longer depends on the old value.</summary>
    public long? Constant => _low == _high ? _low : null;

    public void Add(long by)
    {
        _shift += by;
        _low = Arithmetic.Add(type, _low, by, Overflow.Saturate)!.Value;
        _high = Arithmetic.Add(type, _high, by, Overflow.Saturate)!.Value;
    }

    /// <summary>Appends the few saturating increments that make this function.</summary>
    public void AppendTo(List<Operation> operations, long offset)
    {
        if (_low == type.Clamp(type.MinValue + _shift) && _high == type.Clamp(type.MaxValue + _shift))
        {
            Append(_shift);
            return;
        }

        // Press the values that end at low against the floor, then those that end at high against
        // the ceiling, and slide the rest into place.
        var flatAtFloor = _low - _shift - type.MinValue;
        var flatAtCeiling = type.MaxValue - (_high - _shift);
        Append(-flatAtFloor);
        Append(flatAtFloor + flatAtCeiling);
        Append((Int128)_high - type.MaxValue);

        // A distance across an i64 can exceed what one INCRBY takes. Zero is sent too: it still
        // creates and grows the key.
        void Append(Int128 by)
        {
            do
            {
                var amount = BitfieldType.Word.Clamp(by);
                operations.Add(Operation.Increment(type, offset, amount, Overflow.Saturate));
                by -= amount;
            } while (by != 0);
        }
    }
}
