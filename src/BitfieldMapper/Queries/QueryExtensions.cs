using System.Numerics;

namespace BitfieldMapper;

/// <summary>
/// Counts, sums and rankings over all of a repository's records. They read every key and compute
/// here, so Redis holds no index.
/// </summary>
/// <remarks>
/// A query sees each record that exists throughout exactly once, or throws. It reads each key at
/// one instant, and different keys at different ones. Refilling and resetting fields count as they
/// stand when it starts. A filter runs on one thread at a time.
/// </remarks>
public static class QueryExtensions
{
    private const int MaxPlaces = 1_000_000;

    /// <summary>How many records there are, or how many pass a filter.</summary>
    /// <param name="repository">The records.</param>
    /// <param name="where">Chooses the records. Of a struct record it allocates nothing.</param>
    /// <param name="progress">Gets the number of records read so far.</param>
    /// <param name="cancellationToken">Stops the query.</param>
    public static async Task<long> CountAsync<TRecord>(
        this BitfieldRepository<TRecord> repository,
        Func<TRecord, bool>? where = null,
        IProgress<long>? progress = null,
        CancellationToken cancellationToken = default
    )
    {
        ArgumentNullException.ThrowIfNull(repository);
        return await Totals
            .CountAsync(repository, where, new(repository.Table, progress, cancellationToken))
            .ConfigureAwait(false);
    }

    /// <summary>The exact sum of a field over all records.</summary>
    /// <param name="field">A number, or a count.</param>
    /// <param name="progress">Gets the number of records read so far.</param>
    /// <param name="cancellationToken">Stops the query.</param>
    public static async Task<Int128> SumAsync<TRecord, TValue>(
        this IRankedField<TRecord, TValue> field,
        IProgress<long>? progress = null,
        CancellationToken cancellationToken = default
    )
        where TValue : struct, IBinaryInteger<TValue>
    {
        ArgumentNullException.ThrowIfNull(field);
        var table = field.Repository.Table;
        return await Totals
            .SumAsync(new(field.Layout, table.Store.Now), new(table, progress, cancellationToken))
            .ConfigureAwait(false);
    }

    /// <summary>
    /// The records with the greatest values, best first. Equal values are listed by id, and null is
    /// left out.
    /// </summary>
    /// <param name="field">What to rank by.</param>
    /// <param name="count">How many, from 1 to 1,000,000.</param>
    /// <param name="where">Chooses the records that are ranked.</param>
    /// <param name="progress">Gets the number of records read so far.</param>
    /// <param name="cancellationToken">Stops the query.</param>
    public static Task<IReadOnlyList<(RecordId Id, TValue Value)>> TopAsync<TRecord, TValue>(
        this IRankedField<TRecord, TValue> field,
        int count,
        Func<TRecord, bool>? where = null,
        IProgress<long>? progress = null,
        CancellationToken cancellationToken = default
    ) => BestAsync(field, count, ascending: false, where, progress, cancellationToken);

    /// <summary>The same for the least values.</summary>
    /// <inheritdoc cref="TopAsync" path="/param"/>
    public static Task<IReadOnlyList<(RecordId Id, TValue Value)>> BottomAsync<TRecord, TValue>(
        this IRankedField<TRecord, TValue> field,
        int count,
        Func<TRecord, bool>? where = null,
        IProgress<long>? progress = null,
        CancellationToken cancellationToken = default
    ) => BestAsync(field, count, ascending: true, where, progress, cancellationToken);

    /// <summary>Ranks up to 50,000,000 records by a field. Null is left out.</summary>
    /// <param name="field">What to rank by.</param>
    /// <param name="where">Chooses the records that are ranked.</param>
    /// <param name="ascending">Whether the least value is the best, as for times.</param>
    /// <param name="progress">Gets the number of records read so far.</param>
    /// <param name="cancellationToken">Stops the query.</param>
    /// <exception cref="BitfieldException">
    /// There are more records. It stops reading at once.
    /// </exception>
    public static async Task<FieldRanking<TValue>> RankAllAsync<TRecord, TValue>(
        this IRankedField<TRecord, TValue> field,
        Func<TRecord, bool>? where = null,
        bool ascending = false,
        IProgress<long>? progress = null,
        CancellationToken cancellationToken = default
    )
    {
        ArgumentNullException.ThrowIfNull(field);
        var table = field.Repository.Table;
        var now = table.Store.Time.GetUtcNow();
        var builder = new RankingBuilder<TRecord>(
            table.Placement,
            new(field.Layout, BitfieldStore.ToStoredTime(now)),
            new(field.Layout.Type, ascending),
            new(field.Repository.Codec, field.Layout, where)
        );
        await new PageReader(table, progress, cancellationToken)
            .ReadInOrderAsync(builder.Add)
            .ConfigureAwait(false);
        return builder.Build(field.Values, now, cancellationToken);
    }

    private static async Task<IReadOnlyList<(RecordId Id, TValue Value)>> BestAsync<
        TRecord,
        TValue
    >(
        IRankedField<TRecord, TValue> field,
        int count,
        bool ascending,
        Func<TRecord, bool>? where,
        IProgress<long>? progress,
        CancellationToken cancellationToken
    )
    {
        ArgumentNullException.ThrowIfNull(field);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(count);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(count, MaxPlaces);
        var table = field.Repository.Table;
        var podium = new Podium<TRecord>(
            count,
            new(field.Layout, table.Store.Now),
            new(field.Layout.Type, ascending),
            new(field.Repository.Codec, field.Layout, where)
        );
        await new PageReader(table, progress, cancellationToken)
            .ReadAsync(podium.Consider)
            .ConfigureAwait(false);
        return
        [
            .. podium.BestFirst().Select(best => (best.Id, field.Values.FromNumber(best.Number))),
        ];
    }
}
