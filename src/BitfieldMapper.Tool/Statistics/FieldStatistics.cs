namespace BitfieldMapper.Tool;

/// <summary>
/// The spread of one field's values. A first pass finds the extremes, and a second one counts
/// between them. An array's elements count together, and nulls not at all.
/// </summary>
internal sealed class FieldStatistics(FieldLayout layout, long now)
{
    private const int MaxBuckets = 8;

    private readonly long[] _counts = new long[MaxBuckets];
    private double _nearness;

    public FieldLayout Field => layout;

    public long Min { get; private set; } = long.MaxValue;

    public long Max { get; private set; } = long.MinValue;

    public bool HasValues => Min <= Max;

    /// <summary>
    /// How far the furthest value has gone from zero towards a limit; null for kinds that do not grow.
    /// </summary>
    public double? PercentOfLimit =>
        HasValues && layout.Meaning.Has(KindTraits.Grows) ? Math.Round(100 * _nearness, 1) : null;

    /// <summary>Whether that limit is the old place's, as it is until deploy 2.</summary>
    public bool IsOldLimit { get; private set; }

    /// <summary>The values in a move's old place. A zero needs no move.</summary>
    public long NotMoved { get; private set; }

    public long InBothPlaces { get; private set; }

    private Int128 BucketWidth => (((Int128)Max - Min) / MaxBuckets) + 1;

    public IEnumerable<(long From, long To, long Count)> Histogram()
    {
        for (var i = 0; HasValues && Min + (i * BucketWidth) <= Max; i++)
        {
            var from = Min + (i * BucketWidth);
            var to = (long)Int128.Min(from + BucketWidth - 1, Max);

            // Null lies between a signed field's values, and is no end of a bucket.
            var first = layout.IsShifted && from == 0 ? 1 : (long)from;
            var last = layout.IsShifted && to == 0 ? -1 : to;
            if (first <= last)
            {
                yield return (first, last, _counts[i]);
            }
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
                MeasureNearness(value, KeepsOldLimits(record, index));
            }

            if (layout.Moves(index))
            {
                var moving = new MovingValue(layout, index);
                NotMoved += moving.OldIn(record) != 0 ? 1 : 0;
                InBothPlaces += moving.IsInBothPlaces(record) ? 1 : 0;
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

    private bool KeepsOldLimits(ReadOnlySpan<byte> record, int index) =>
        layout.Moves(index) && !layout.Move!.HasStarted && layout.NewPlace.Read(record, index) == 0;

    private void MeasureNearness(long value, bool keepsOldLimits)
    {
        var bounds = keepsOldLimits ? layout.OldPlace.Bounds : layout.Bounds;
        var up = bounds.Max > 0 ? (double)value / bounds.Max : 0;
        var down = bounds.Min < 0 ? (double)value / bounds.Min : 0;
        if (Math.Max(up, down) > _nearness)
        {
            _nearness = Math.Max(up, down);
            IsOldLimit = bounds != layout.Bounds;
        }
    }

    private long? ValueOf(ReadOnlySpan<byte> record, int index)
    {
        var bits = layout.Read(record, index);
        return layout.IsNull(bits) ? null : layout.ValueAt(bits, now);
    }
}
