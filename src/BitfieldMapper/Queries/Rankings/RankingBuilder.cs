namespace BitfieldMapper;

/// <summary>Collects the contestants of pages that come in the order of their ids.</summary>
internal sealed class RankingBuilder<TRecord>(
    Placement placement,
    FieldReader field,
    Standing standing,
    Contestants<TRecord> contestants
)
{
    /// <summary>Sorting this many takes about 1.5 GB for a moment.</summary>
    public const int DefaultLimit = 50_000_000;

    private readonly IdList _ids = IdList.For(placement);
    private readonly NarrowList _distances = new(standing.Bits);

    public int Limit { get; init; } = DefaultLimit;

    public void Add(RecordPage page)
    {
        for (var index = 0; index < page.Length; index++)
        {
            var number = field.Read(page, index);
            if (contestants.Include(page, index, number))
            {
                _ids.Add(page.IdOf(index));
                _distances.Add(standing.DistanceOf(number));
            }
        }

        if (_distances.Count > Limit)
        {
            throw new BitfieldException(
                FormattableString.Invariant(
                    $"A ranking holds at most {Limit:N0} records, and {placement.Layout.Name} has more. Pass a filter, or use TopAsync."
                )
            );
        }
    }

    public FieldRanking<TValue> Build<TValue>(
        RankedValues<TValue> values,
        DateTimeOffset takenAt,
        CancellationToken cancellationToken
    )
    {
        _ids.Trim();
        return new(_ids, new(_distances, cancellationToken), standing, values, takenAt);
    }
}
