namespace BitfieldMapper;

/// <summary>A range of a field's values. Both ends are included.</summary>
internal readonly record struct ValueRange(long Min, long Max)
{
    public static ValueRange Empty => new(1, 0);

    public static ValueRange Of(BitfieldType type) => new(type.MinValue, type.MaxValue);

    /// <summary>As much of a wider range as a field could hold.</summary>
    public static ValueRange Between(Int128 min, Int128 max) =>
        min > max || min > long.MaxValue || max < long.MinValue
            ? Empty
            : new(BitfieldType.Word.Clamp(min), BitfieldType.Word.Clamp(max));

    public bool Contains(long value) => Min <= value && value <= Max;
}
