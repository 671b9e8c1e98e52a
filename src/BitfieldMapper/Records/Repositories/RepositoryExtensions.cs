using System.ComponentModel;
using System.Runtime.CompilerServices;

namespace BitfieldMapper;

/// <summary>More calls of repositories. As extensions, they yield to a user's members of the same names.</summary>
public static class RepositoryExtensions
{
    /// <summary>
    /// Like <see cref="BitfieldRepository{TRecord}.UpdateAsync"/>, but returns only whether the update was applied. The
    /// record does not come back, so the call costs the same whatever its size.
    /// </summary>
    public static Task<bool> TryUpdateAsync<TRecord>(
        this BitfieldRepository<TRecord> repository,
        in RecordId id, // With "in", a user's extension of the same signature is the better match, and not ambiguous.
        RecordUpdate<TRecord> update,
        CancellationToken cancellationToken = default
    )
    {
        ArgumentNullException.ThrowIfNull(repository);
        return repository.UpdateWithoutResultAsync(id, update, cancellationToken);
    }

    /// <summary>Reads records with few commands, in the order asked, with null for each that there is not.</summary>
    [OverloadResolutionPriority(1)]
    public static Task<IReadOnlyList<TFound>> FindManyAsync<TRecord, TFound>(
        this KeyedRepository<TRecord, TFound> repository,
        in IEnumerable<RecordId> ids,
        CancellationToken cancellationToken = default
    )
    {
        ArgumentNullException.ThrowIfNull(repository);
        return repository.FindEachAsync(ids, cancellationToken);
    }

    /// <summary>The same for ids of an integer type, <see cref="string"/> or <see cref="Guid"/>.</summary>
    public static Task<IReadOnlyList<TFound>> FindManyAsync<TRecord, TFound, TId>(
        this KeyedRepository<TRecord, TFound> repository,
        in IEnumerable<TId> ids,
        CancellationToken cancellationToken = default
    )
        where TId : IParsable<TId>
    {
        ArgumentNullException.ThrowIfNull(repository);
        return repository.FindEachAsync(ids?.Select(RecordId.From)!, cancellationToken);
    }

    /// <summary>Writes a record with an expiry only if its key is missing, and returns whether it did.</summary>
    /// <exception cref="ArgumentException">
    /// A value does not fit its field, or the time is not positive. Nothing is sent.
    /// </exception>
    public static async Task<bool> TryCreateAsync<TRecord, TFound>(
        this KeyedRepository<TRecord, TFound> repository,
        RecordId id,
        TRecord record,
        TimeSpan timeToLive,
        CancellationToken cancellationToken = default
    )
    {
        ArgumentNullException.ThrowIfNull(repository);
        var bytes = repository.Codec.Encode(record);
        return await repository
            .Table.Writer.TryCreateAsync(id, bytes, Expiry.Checked(timeToLive), cancellationToken)
            .ConfigureAwait(false);
    }

    /// <summary>
    /// Deletes records as <see cref="BitfieldRepository.DeleteAsync"/> does, and returns how many
    /// there were. It is safe to repeat.
    /// </summary>
    /// <remarks>
    /// A collection is checked in full before the first delete. A lazy sequence is checked as it is read.
    /// </remarks>
    [OverloadResolutionPriority(1)]
    public static async Task<long> DeleteManyAsync(
        this BitfieldRepository repository,
        IEnumerable<RecordId> ids,
        CancellationToken cancellationToken = default
    )
    {
        ArgumentNullException.ThrowIfNull(repository);
        ArgumentNullException.ThrowIfNull(ids);
        Pipeline.CheckAhead(ids, repository.Table.Placement.Check);
        return await new BulkDeleter(repository.Table, cancellationToken).DeleteAsync(ids).ConfigureAwait(false);
    }

    /// <inheritdoc cref="DeleteManyAsync(BitfieldRepository, IEnumerable{RecordId}, CancellationToken)"/>
    /// <typeparam name="TId">An integer type, <see cref="string"/> or <see cref="Guid"/>.</typeparam>
    public static Task<long> DeleteManyAsync<TId>(
        this BitfieldRepository repository,
        IEnumerable<TId> ids,
        CancellationToken cancellationToken = default
    )
        where TId : IParsable<TId> => repository.DeleteManyAsync(RecordId.FromMany(ids), cancellationToken);

    /// <inheritdoc cref="DeleteManyAsync(BitfieldRepository, IEnumerable{RecordId}, CancellationToken)"/>
    /// <remarks>C# 12 needs this to choose for a collection expression.</remarks>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public static Task<long> DeleteManyAsync(
        this BitfieldRepository repository,
        ReadOnlySpan<RecordId> ids,
        CancellationToken cancellationToken = default
    ) => repository.DeleteManyAsync(ids.ToArray().AsEnumerable(), cancellationToken);
}
