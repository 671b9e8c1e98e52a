namespace BitfieldMapper;

/// <summary>
/// Every record's rank by one field, as it was read. It is immutable, lives in this process, and is
/// thread-safe. Ranks count from 1; equal values share one, and are listed by id.
/// </summary>
/// <remarks>With <c>thenBy</c>, records share a rank only if that field is equal too.</remarks>
/// <typeparam name="TValue">What it ranks by.</typeparam>
public sealed class FieldRanking<TValue>
{
    private readonly IdList _ids;
    private readonly RankTable _table;
    private readonly Standing _standing;
    private readonly RankedValues<TValue> _values;

    internal FieldRanking(
        IdList ids,
        RankTable table,
        Standing standing,
        RankedValues<TValue> values,
        DateTimeOffset takenAt
    )
    {
        _ids = ids;
        _table = table;
        _standing = standing;
        _values = values;
        TakenAt = takenAt;
    }

    /// <summary>How many records it ranks.</summary>
    public long Count => _table.Count;

    /// <summary>When the reading began, by the store's clock.</summary>
    public DateTimeOffset TakenAt { get; }

    /// <summary>A record's rank; null for an id that it does not rank.</summary>
    public long? RankOf(RecordId id) => _ids.IndexOf(id) is >= 0 and var index ? _table.RankOf(index) : null;

    /// <summary>
    /// Where a value would stand: one more than the number of records with a better value. With
    /// <c>thenBy</c>, that is the best rank that a record with this value can have.
    /// </summary>
    /// <exception cref="ArgumentNullException">The value is null, which has no rank.</exception>
    public long RankFor(TValue value)
    {
        ArgumentNullException.ThrowIfNull(value);
        var distance = _standing.DistanceOf(_values.ToNumber(value));
        if (distance > ulong.MaxValue)
        {
            return Count + 1;
        }

        return _table.CountNearerThan((ulong)Int128.Max(distance, 0)) + 1;
    }

    /// <summary>Records from the best, after skipping some. Past the end there are fewer, or none.</summary>
    public IReadOnlyList<(long Rank, RecordId Id, TValue Value)> Page(long skip, int take)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(skip);
        ArgumentOutOfRangeException.ThrowIfNegative(take);
        var entries = new (long, RecordId, TValue)[Math.Clamp(Count - skip, 0, take)];
        for (var i = 0; i < entries.Length; i++)
        {
            var index = _table.IndexAt((int)skip + i);
            var number = _standing.NumberAt(_table.DistanceOf(index));
            entries[i] = (_table.RankOf(index), _ids[index], _values.FromNumber(number));
        }

        return entries;
    }

    /// <summary>A record with up to this many neighbours on each side; empty for an id that it does not rank.</summary>
    public IReadOnlyList<(long Rank, RecordId Id, TValue Value)> Around(RecordId id, int eachSide)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(eachSide);
        var index = _ids.IndexOf(id);
        if (index < 0)
        {
            return [];
        }

        var position = _table.PositionOf(index);
        var first = Math.Max(0, position - eachSide);
        var end = Math.Min(Count, position + 1L + eachSide);
        return Page(first, (int)(end - first));
    }
}
