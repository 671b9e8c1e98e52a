namespace BitfieldMapper;

/// <summary>Overflow as Redis does it. Null means that FAIL refused the write.</summary>
internal static class Arithmetic
{
    public static long? Add(BitfieldType type, long value, long by, Overflow overflow)
    {
        if (overflow == Overflow.Wrap)
        {
            return type.Truncate(unchecked(value + by));
        }

        var sum = (Int128)value + by;
        return overflow == Overflow.Saturate || type.Holds(sum) ? type.Clamp(sum) : null;
    }

    public static long? Assign(BitfieldType type, long value, Overflow overflow)
    {
        if (overflow != Overflow.Saturate || type.Holds(value))
        {
            return Add(type, 0, value, overflow);
        }

        // Redis saturates some negative values upwards: it reads them as unsigned for an unsigned
        // field, and for a signed one it tests max - value, which wraps near long.MinValue.
        return !type.IsSigned || unchecked(type.MaxValue - value) < 0 ? type.MaxValue : type.MinValue;
    }
}
