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
    public static Task<Int128> SumAsync<TRecord, TValue>(
        this IRankedField<TRecord, TValue> field,
        IProgress<long>? progress = null,
        CancellationToken cancellationToken = default
    )
        where TValue : struct, IBinaryInteger<TValue> => Totals.SumAsync(field, progress, cancellationToken);

    /// <summary>The exact sum of a nullable integer over all records. Null adds nothing.</summary>
    /// <inheritdoc cref="SumAsync{TRecord, TValue}(IRankedField{TRecord, TValue}, IProgress{long}?, CancellationToken)" path="/param"/>
    public static Task<Int128> SumAsync<TRecord, TValue>(
        this IRankedField<TRecord, TValue?> field,
        IProgress<long>? progress = null,
        CancellationToken cancellationToken = default
    )
        where TValue : struct, IBinaryInteger<TValue> => Totals.SumAsync(field, progress, cancellationToken);

    /// <summary>
    /// The records with the greatest values, best first. Equal values are listed by id, and null is left out.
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
    /// <inheritdoc cref="TopAsync{TRecord, TValue}" path="/param"/>
    public static Task<IReadOnlyList<(RecordId Id, TValue Value)>> BottomAsync<TRecord, TValue>(
        this IRankedField<TRecord, TValue> field,
        int count,
        Func<TRecord, bool>? where = null,
        IProgress<long>? progress = null,
        CancellationToken cancellationToken = default
    ) => BestAsync(field, count, ascending: true, where, progress, cancellationToken);

    /// <summary>
    /// The records with the greatest values, in the order and with the ranks that a ranking with
    /// the same <paramref name="thenBy"/> gives them.
    /// </summary>
    /// <param name="field">What to rank by. Null is left out.</param>
    /// <param name="count">How many, from 1 to 1,000,000.</param>
    /// <param name="thenBy">
    /// A field of the same repository, which orders equal values: the lesser first, and null last.
    /// </param>
    /// <param name="where">Chooses the records that are ranked.</param>
    /// <param name="thenByDescending">
    /// Whether the greater of <paramref name="thenBy"/> comes first. Null is still last.
    /// </param>
    /// <param name="progress">Gets the number of records read so far.</param>
    /// <param name="cancellationToken">Stops the query.</param>
    /// <exception cref="ArgumentException">The fields are of different repositories.</exception>
    public static Task<IReadOnlyList<(long Rank, RecordId Id, TValue Value)>> TopAsync<TRecord, TValue, TThenBy>(
        this IRankedField<TRecord, TValue> field,
        int count,
        IRankedField<TRecord, TThenBy> thenBy,
        Func<TRecord, bool>? where = null,
        bool thenByDescending = false,
        IProgress<long>? progress = null,
        CancellationToken cancellationToken = default
    ) => BestAsync(field, count, ascending: false, thenBy, thenByDescending, where, progress, cancellationToken);

    /// <summary>The same for the least values.</summary>
    /// <inheritdoc cref="TopAsync{TRecord, TValue, TThenBy}" path="/param|/exception"/>
    public static Task<IReadOnlyList<(long Rank, RecordId Id, TValue Value)>> BottomAsync<TRecord, TValue, TThenBy>(
        this IRankedField<TRecord, TValue> field,
        int count,
        IRankedField<TRecord, TThenBy> thenBy,
        Func<TRecord, bool>? where = null,
        bool thenByDescending = false,
        IProgress<long>? progress = null,
        CancellationToken cancellationToken = default
    ) => BestAsync(field, count, ascending: true, thenBy, thenByDescending, where, progress, cancellationToken);

    /// <summary>Ranks up to 50,000,000 records by a field. Null is left out.</summary>
    /// <param name="field">What to rank by.</param>
    /// <param name="where">Chooses the records that are ranked.</param>
    /// <param name="ascending">Whether the least value is the best, as for times.</param>
    /// <param name="progress">Gets the number of records read so far.</param>
    /// <param name="cancellationToken">Stops the query.</param>
    /// <exception cref="BitfieldException">There are more records. It stops reading at once.</exception>
    public static async Task<FieldRanking<TValue>> RankAllAsync<TRecord, TValue>(
        this IRankedField<TRecord, TValue> field,
        Func<TRecord, bool>? where = null,
        bool ascending = false,
        IProgress<long>? progress = null,
        CancellationToken cancellationToken = default
    )
    {
        var query = new RankQuery<TRecord, TValue>(field, where, ascending, progress);
        return await query.RankAllAsync(cancellationToken).ConfigureAwait(false);
    }

    /// <summary>
    /// Ranks up to 50,000,000 records by a field, and those with equal values by a second one.
    /// Records share a rank only if both are equal.
    /// </summary>
    /// <param name="field">What to rank by. Null is left out.</param>
    /// <param name="thenBy">
    /// A field of the same repository, which orders equal values: the lesser first, and null last.
    /// </param>
    /// <param name="where">Chooses the records that are ranked.</param>
    /// <param name="ascending">Whether the least value of the first field is the best.</param>
    /// <param name="thenByDescending">
    /// Whether the greater of <paramref name="thenBy"/> comes first. Null is still last.
    /// </param>
    /// <param name="progress">Gets the number of records read so far.</param>
    /// <param name="cancellationToken">Stops the query.</param>
    /// <exception cref="ArgumentException">The fields are of different repositories.</exception>
    /// <exception cref="BitfieldException">There are more records. It stops reading at once.</exception>
    public static async Task<FieldRanking<TValue>> RankAllAsync<TRecord, TValue, TThenBy>(
        this IRankedField<TRecord, TValue> field,
        IRankedField<TRecord, TThenBy> thenBy,
        Func<TRecord, bool>? where = null,
        bool ascending = false,
        bool thenByDescending = false,
        IProgress<long>? progress = null,
        CancellationToken cancellationToken = default
    )
    {
        var query = new RankQuery<TRecord, TValue>(field, where, ascending, progress);
        query.ThenBy(thenBy, thenByDescending);
        return await query.RankAllAsync(cancellationToken).ConfigureAwait(false);
    }

    private static async Task<IReadOnlyList<(RecordId Id, TValue Value)>> BestAsync<TRecord, TValue>(
        IRankedField<TRecord, TValue> field,
        int count,
        bool ascending,
        Func<TRecord, bool>? where,
        IProgress<long>? progress,
        CancellationToken cancellationToken
    )
    {
        var query = new RankQuery<TRecord, TValue>(field, where, ascending, progress);
        var best = await query.BestAsync(count, cancellationToken).ConfigureAwait(false);
        return [.. best.Select(entry => (entry.Id, entry.Value))];
    }

    private static async Task<IReadOnlyList<(long Rank, RecordId Id, TValue Value)>> BestAsync<TRecord, TValue, TThen>(
        IRankedField<TRecord, TValue> field,
        int count,
        bool ascending,
        IRankedField<TRecord, TThen> thenBy,
        bool thenByDescending,
        Func<TRecord, bool>? where,
        IProgress<long>? progress,
        CancellationToken cancellationToken
    )
    {
        var query = new RankQuery<TRecord, TValue>(field, where, ascending, progress);
        query.ThenBy(thenBy, thenByDescending);
        return [.. await query.BestAsync(count, cancellationToken).ConfigureAwait(false)];
    }
}
