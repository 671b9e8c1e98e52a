namespace BitfieldMapper;

/// <summary>A range of a field's values. Both ends are included.</summary>
internal readonly record struct ValueRange(long Min, long Max)
{
    public static ValueRange Empty => new(1, 0);

    public static ValueRange Of(BitfieldType type) => new(type.MinValue, type.MaxValue);

    public bool Contains(long value) => Min <= value && value <= Max;
}
