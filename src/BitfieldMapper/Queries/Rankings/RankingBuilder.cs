namespace BitfieldMapper;

/// <summary>Collects the contestants of pages that come in the order of their ids.</summary>
internal sealed class RankingBuilder<TRecord>(
    Placement placement,
    FieldReader field,
    Standing standing,
    Contestants<TRecord> contestants
)
{
    /// <summary>Sorting this many takes up to 1.5 GB for a moment.</summary>
    public const int DefaultLimit = 50_000_000;

    private readonly IdList _ids = IdList.For(placement);
    private readonly NarrowList _distances = new(standing.Bits);
    private ulong _least = ulong.MaxValue;
    private ulong _greatest;

    // The contestants of one page.
    private readonly int[] _pageIndexes = new int[placement.RecordsPerKey];
    private readonly ulong[] _pageDistances = new ulong[placement.RecordsPerKey];

    public int Limit { get; init; } = DefaultLimit;

    public void Add(RecordPage page)
    {
        var count = Collect(page, _pageIndexes, _pageDistances);
        _ids.Add(page, _pageIndexes.AsSpan(0, count));
        _distances.Add(_pageDistances.AsSpan(0, count));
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
        var sort = new DistanceSort(_distances, Math.Min(_least, _greatest), _greatest);
        return new(_ids, new(_distances, sort, cancellationToken), standing, values, takenAt);
    }

    /// <summary>Returns how many contestants the page has.</summary>
    private int Collect(in RecordPage page, int[] indexes, ulong[] distances)
    {
        // Copies let the loop keep them in registers.
        var (order, entrants, least, greatest) = (standing, contestants, _least, _greatest);
        var numbers = field.Read(page);
        var count = 0;
        for (var index = 0; index < numbers.Length; index++)
        {
            if (entrants.Include(page, index, numbers[index]))
            {
                var distance = order.DistanceOf(numbers[index]);
                least = Math.Min(least, distance);
                greatest = Math.Max(greatest, distance);
                indexes[count] = index;
                distances[count++] = distance;
            }
        }

        _least = least;
        _greatest = greatest;
        return count;
    }
}
