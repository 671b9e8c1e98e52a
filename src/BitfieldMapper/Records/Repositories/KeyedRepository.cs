using System.ComponentModel;

namespace BitfieldMapper;

/// <summary>A repository whose records have a key each, and so can be missing or expire.</summary>
/// <typeparam name="TRecord">The record.</typeparam>
/// <typeparam name="TFound">The record's nullable form, which differs between classes and structs.</typeparam>
public abstract class KeyedRepository<TRecord, TFound> : BitfieldRepository<TRecord>
{
    private readonly Func<TRecord, TFound> _found;

    /// <summary>For generated code.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    protected KeyedRepository(BitfieldStore store, RecordCodec<TRecord> codec, Func<TRecord, TFound> found)
        : this(store, codec, found, []) { }

    /// <summary>For generated code: with the values of the key template's parts.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    protected KeyedRepository(
        BitfieldStore store,
        RecordCodec<TRecord> codec,
        Func<TRecord, TFound> found,
        RecordId[] parts
    )
        : base(store, codec, parts) => _found = found;

    /// <summary>Reads a record, or returns null if its key is missing.</summary>
    public async Task<TFound> FindAsync(RecordId id, CancellationToken cancellationToken = default) =>
        await Table.FindAsync(id, cancellationToken).ConfigureAwait(false) is { } bytes
            ? _found(Codec.Decode(bytes))
            : default!;

    /// <summary>Writes a record only if its key is missing, and returns whether it did.</summary>
    /// <exception cref="ArgumentException">A value does not fit its field. Nothing is sent.</exception>
    public async Task<bool> TryCreateAsync(
        RecordId id,
        TRecord record,
        CancellationToken cancellationToken = default
    ) =>
        await Table
            .Writer.TryCreateAsync(id, Codec.Encode(record), Layout.Life, cancellationToken)
            .ConfigureAwait(false);

    /// <summary>Whether the record's key exists.</summary>
    public async Task<bool> ExistsAsync(RecordId id, CancellationToken cancellationToken = default) =>
        await Table.FindAsync(id, cancellationToken).ConfigureAwait(false) is not null;

    /// <summary>
    /// Deletes the record after a positive time, or never if that is null. Later writes keep the
    /// expiry. Returns whether the record exists.
    /// </summary>
    /// <remarks>A record that expires starts its refilling and resetting counts afresh.</remarks>
    /// <exception cref="ArgumentException">The time is null, and the record is declared to expire.</exception>
    public async Task<bool> ExpireAsync(
        RecordId id,
        TimeSpan? timeToLive,
        CancellationToken cancellationToken = default
    ) =>
        await Table
            .Backend.SendAsync(
                new ExpireKey(Table.Locate(id).Key, CheckedExpiry(timeToLive), OnlyString: true),
                cancellationToken
            )
            .ConfigureAwait(false);

    /// <summary>The time until the record expires; null if it is missing or has no expiry.</summary>
    public async Task<TimeSpan?> TimeToLiveAsync(RecordId id, CancellationToken cancellationToken = default) =>
        await Table
            .Backend.SendAsync(new ReadTimeToLive(Table.Locate(id).Key), cancellationToken)
            .ConfigureAwait(false);

    internal async Task<IReadOnlyList<TFound>> FindEachAsync(
        IEnumerable<RecordId> ids,
        CancellationToken cancellationToken
    )
    {
        ArgumentNullException.ThrowIfNull(ids);
        var records = new List<TFound>(ids.TryGetNonEnumeratedCount(out var count) ? count : 0);
        await foreach (var values in new BulkReader(Table, cancellationToken).FindAsync(ids).ConfigureAwait(false))
        {
            for (var i = 0; i < values.Count; i++)
            {
                records.Add(values.ArrayAt(i) is { } bytes ? _found(Codec.Decode(bytes)) : default!);
            }
        }

        return records;
    }

    private Expiry CheckedExpiry(TimeSpan? timeToLive)
    {
        if (Table.Source is not null)
        {
            throw new InvalidOperationException(
                $"{Layout.Name} has a source, so its expiry says whether it is saved, and cannot be changed. Declare another UnloadAfterSeconds."
            );
        }

        return timeToLive is null && Layout.Life != Expiry.Never
            ? throw new ArgumentException(
                $"{Layout.Name} is declared to expire, so its expiry cannot be removed. Give it a longer time.",
                nameof(timeToLive)
            )
            : Expiry.Checked(timeToLive);
    }
}
