namespace BitfieldMapper.Tool;

/// <summary>
/// The spread of one field's values. A first pass finds the extremes, and a second one counts
/// between them. An array's elements count together, and nulls not at all.
/// </summary>
internal sealed class FieldStatistics(FieldLayout layout, long now)
{
    private const int MaxBuckets = 8;

    private readonly long[] _counts = new long[MaxBuckets];

    public FieldLayout Field => layout;

    public long Min { get; private set; } = long.MaxValue;

    public long Max { get; private set; } = long.MinValue;

    public bool HasValues => Min <= Max;

    /// <summary>
    /// How far the furthest value has gone from zero towards a limit; null for kinds that do not
    /// grow.
    /// </summary>
    public double? PercentOfLimit
    {
        get
        {
            if (!HasValues || !layout.Meaning.Has(KindTraits.Grows))
            {
                return null;
            }

            var up = layout.Bounds.Max > 0 ? (double)Max / layout.Bounds.Max : 0;
            var down = layout.Bounds.Min < 0 ? (double)Min / layout.Bounds.Min : 0;
            return Math.Round(100 * Math.Abs(Math.Max(up, down)), 1);
        }
    }

    private Int128 BucketWidth => (((Int128)Max - Min) / MaxBuckets) + 1;

    public IEnumerable<(long From, long To, long Count)> Histogram()
    {
        for (var i = 0; HasValues && Min + (i * BucketWidth) <= Max; i++)
        {
            var from = Min + (i * BucketWidth);
            yield return ((long)from, (long)Int128.Min(from + BucketWidth - 1, Max), _counts[i]);
        }
    }

    public void Measure(ReadOnlySpan<byte> record)
    {
        for (var index = 0; index < layout.Count; index++)
        {
            if (ValueOf(record, index) is { } value)
            {
                Min = Math.Min(Min, value);
                Max = Math.Max(Max, value);
            }
        }
    }

    public void Count(ReadOnlySpan<byte> record)
    {
        for (var index = 0; HasValues && index < layout.Count; index++)
        {
            // A value may have moved past the extremes since the first pass.
            if (ValueOf(record, index) is { } value)
            {
                _counts[(int)(((Int128)Math.Clamp(value, Min, Max) - Min) / BucketWidth)]++;
            }
        }
    }

    private long? ValueOf(ReadOnlySpan<byte> record, int index)
    {
        var bits = layout.Read(record, index);
        return FieldValues.IsNull(layout, bits) ? null : layout.ValueAt(bits, now);
    }
}
