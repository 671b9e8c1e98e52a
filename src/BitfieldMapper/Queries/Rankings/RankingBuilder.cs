namespace BitfieldMapper;

/// <summary>Collects the contestants of pages that come in the order of their ids.</summary>
internal sealed class RankingBuilder<TRecord>(
    Placement placement,
    FieldReader field,
    Standing standing,
    Contestants<TRecord> contestants,
    TieBreaker? tieBreaker
)
{
    /// <summary>Sorting this many takes up to 1.5 GB for a moment, without a tie-breaker.</summary>
    public const int DefaultLimit = 50_000_000;

    private readonly IdList _ids = IdList.For(placement);
    private readonly DistanceList _distances = new(standing.Bits);
    private readonly DistanceList? _ties = tieBreaker is null ? null : new(tieBreaker.Bits);

    // The contestants of one page.
    private readonly int[] _pageIndexes = new int[placement.RecordsPerKey];
    private readonly ulong[] _pageDistances = new ulong[placement.RecordsPerKey];

    public int Limit { get; init; } = DefaultLimit;

    public void Add(RecordPage page)
    {
        var count = Collect(page, _pageIndexes, _pageDistances);
        _ids.Add(page, _pageIndexes.AsSpan(0, count));
        _distances.Add(_pageDistances.AsSpan(0, count));
        _ties?.Add(TiesOf(page, _pageIndexes.AsSpan(0, count)));
        if (_distances.Values.Count > Limit)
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
        SortKeys keys = _ties is null ? new(_distances) : new(_distances, _ties);
        var table = new RankTable(_distances.Values, new(keys), cancellationToken);
        return new(_ids, table, standing, values, takenAt);
    }

    /// <summary>Returns how many contestants the page has.</summary>
    private int Collect(in RecordPage page, int[] indexes, ulong[] distances)
    {
        // Copies let the loop keep them in registers.
        var (order, entrants) = (standing, contestants);
        var numbers = field.Read(page);
        var count = 0;
        for (var index = 0; index < numbers.Length; index++)
        {
            if (entrants.Include(page, index, numbers[index]))
            {
                indexes[count] = index;
                distances[count++] = order.DistanceOf(numbers[index]);
            }
        }

        return count;
    }

    private Span<ulong> TiesOf(in RecordPage page, ReadOnlySpan<int> indexes)
    {
        var order = tieBreaker!;
        var numbers = order.Read(page);
        var distances = _pageDistances.AsSpan(0, indexes.Length);
        for (var i = 0; i < indexes.Length; i++)
        {
            distances[i] = order.DistanceOf(numbers[indexes[i]]);
        }

        return distances;
    }
}
