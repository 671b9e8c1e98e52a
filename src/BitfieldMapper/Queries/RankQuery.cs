namespace BitfieldMapper;

/// <summary>An order of a repository's records, from which a top list or a whole ranking is read once.</summary>
internal sealed class RankQuery<TRecord, TValue>
{
    private const int MaxPlaces = 1_000_000;

    private readonly IRankedField<TRecord, TValue> _field;
    private readonly RecordTable _table;
    private readonly Standing _standing;
    private readonly Contestants<TRecord> _contestants;
    private readonly IProgress<long>? _progress;
    private readonly DateTimeOffset _startedAt;
    private TieBreaker? _tieBreaker;

    public RankQuery(
        IRankedField<TRecord, TValue> field,
        Func<TRecord, bool>? where,
        bool ascending,
        IProgress<long>? progress
    )
    {
        ArgumentNullException.ThrowIfNull(field);
        _field = field;
        _table = field.Repository.Table;
        _standing = new(field.Layout.Type, ascending);
        _contestants = new(field.Repository.Codec, field.Layout, where);
        _progress = progress;
        _startedAt = _table.Store.Time.GetUtcNow();
    }

    private long Now => BitfieldStore.ToStoredTime(_startedAt);

    public void ThenBy<TThenBy>(IRankedField<TRecord, TThenBy> thenBy, bool descending)
    {
        ArgumentNullException.ThrowIfNull(thenBy);

        // The field is read from this repository's records, so another season's would mislead.
        if (!ReferenceEquals(thenBy.Repository, _field.Repository))
        {
            throw new ArgumentException(
                $"{thenBy.Layout.Name} is a field of another repository than {_field.Layout.Name}. Take both fields from the same repository object.",
                nameof(thenBy)
            );
        }

        _tieBreaker = new(thenBy.Layout, Now, descending);
    }

    public async Task<IEnumerable<(long Rank, RecordId Id, TValue Value)>> BestAsync(
        int count,
        CancellationToken cancellationToken
    )
    {
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(count);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(count, MaxPlaces);
        var top = new TopN<TRecord>(count, new(_field.Layout, Now), _standing, _contestants, _tieBreaker);
        await new PageReader(_table, _progress, cancellationToken).ReadAsync(top.Consider).ConfigureAwait(false);
        var valueOf = _field.Values.FromNumber;
        return top.BestFirst().Select(best => (best.Rank, best.Id, valueOf(best.Number)));
    }

    public async Task<FieldRanking<TValue>> RankAllAsync(CancellationToken cancellationToken)
    {
        var builder = new RankingBuilder<TRecord>(
            _table.Placement,
            new(_field.Layout, Now),
            _standing,
            _contestants,
            _tieBreaker
        );
        await new PageReader(_table, _progress, cancellationToken).ReadInOrderAsync(builder.Add).ConfigureAwait(false);
        return builder.Build(_field.Values, _startedAt, cancellationToken);
    }
}
