using System.ComponentModel;

namespace BitfieldMapper;

/// <summary>Reads, writes and updates records, whether they are packed or have a key each.</summary>
/// <typeparam name="TRecord">The record.</typeparam>
public abstract partial class BitfieldRepository<TRecord> : BitfieldRepository
{
    /// <summary>For generated code.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    protected BitfieldRepository(BitfieldStore store, RecordCodec<TRecord> codec)
        : this(store, codec, []) { }

    /// <summary>For generated code: with the values of the key template's parts.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    protected BitfieldRepository(BitfieldStore store, RecordCodec<TRecord> codec, RecordId[] parts)
        : base(store, codec.Layout, parts) => Codec = codec;

    internal RecordCodec<TRecord> Codec { get; }

    /// <summary>
    /// Reads a record. A missing key reads as the initial values, or zeros. The bits past the end
    /// of a short one are zeros.
    /// </summary>
    public async Task<TRecord> GetAsync(RecordId id, CancellationToken cancellationToken = default) =>
        Codec.Decode(await Table.ReadAsync(id, cancellationToken).ConfigureAwait(false));

    /// <summary>Reads two fields at one instant, with one command.</summary>
    public async Task<(T1, T2)> GetAsync<T1, T2>(
        RecordId id,
        Field<TRecord, T1> first,
        Field<TRecord, T2> second,
        CancellationToken cancellationToken = default
    )
    {
        var bits = await GetBitsAsync(id, [first?.Layout, second?.Layout], cancellationToken).ConfigureAwait(false);
        return (first!.Decode(bits[0]), second!.Decode(bits[1]));
    }

    /// <summary>Reads three fields at one instant, with one command.</summary>
    public async Task<(T1, T2, T3)> GetAsync<T1, T2, T3>(
        RecordId id,
        Field<TRecord, T1> first,
        Field<TRecord, T2> second,
        Field<TRecord, T3> third,
        CancellationToken cancellationToken = default
    )
    {
        var bits = await GetBitsAsync(id, [first?.Layout, second?.Layout, third?.Layout], cancellationToken)
            .ConfigureAwait(false);
        return (first!.Decode(bits[0]), second!.Decode(bits[1]), third!.Decode(bits[2]));
    }

    /// <summary>Reads four fields at one instant, with one command.</summary>
    public async Task<(T1, T2, T3, T4)> GetAsync<T1, T2, T3, T4>(
        RecordId id,
        Field<TRecord, T1> first,
        Field<TRecord, T2> second,
        Field<TRecord, T3> third,
        Field<TRecord, T4> fourth,
        CancellationToken cancellationToken = default
    )
    {
        var bits = await GetBitsAsync(
                id,
                [first?.Layout, second?.Layout, third?.Layout, fourth?.Layout],
                cancellationToken
            )
            .ConfigureAwait(false);
        return (first!.Decode(bits[0]), second!.Decode(bits[1]), third!.Decode(bits[2]), fourth!.Decode(bits[3]));
    }

    /// <summary>Writes every field at once. Bits outside the fields, and the key's expiry, stay as they are.</summary>
    /// <exception cref="ArgumentException">A value does not fit its field. Nothing is sent.</exception>
    public async Task SetAsync(RecordId id, TRecord record, CancellationToken cancellationToken = default) =>
        await Table.Writer.SetAsync(Table.Locate(id), Codec.Encode(record), cancellationToken).ConfigureAwait(false);

    /// <summary>
    /// Applies every step of an update or none, in one round trip. A refused update does not even create the key.
    /// </summary>
    public async Task<UpdateResult<TRecord>> UpdateAsync(
        RecordId id,
        RecordUpdate<TRecord> update,
        CancellationToken cancellationToken = default
    )
    {
        ArgumentNullException.ThrowIfNull(update);
        var steps = update.Steps;
        var now = update.TimeFor(Store);
        var change = Table.Revised(update.Compile(now), now);
        var outcome = await Table
            .RunAsync(Table.Locate(id), steps, update.Note, change, now, receipt: null, cancellationToken)
            .ConfigureAwait(false);
        return ResultOf(steps.Span, change, outcome, now);
    }

    /// <summary>
    /// Like <see cref="UpdateAsync"/>, but safe to retry after any failure: a repeat with the same
    /// token changes nothing and returns the first result, even if that was a refusal.
    /// </summary>
    /// <param name="id">The record. Each record has its own tokens.</param>
    /// <param name="update">The update.</param>
    /// <param name="token">Names this attempt, such as an order number: 1 to 1,024 characters.</param>
    /// <param name="keepFor">How long the token is remembered.</param>
    /// <param name="cancellationToken">Ends the wait.</param>
    /// <exception cref="BitfieldTokenException">The token was used for a different update.</exception>
    public async Task<UpdateResult<TRecord>> UpdateOnceAsync(
        RecordId id,
        RecordUpdate<TRecord> update,
        string token,
        TimeSpan keepFor,
        CancellationToken cancellationToken = default
    )
    {
        ArgumentNullException.ThrowIfNull(update);
        var steps = update.Steps;
        var now = Store.Now;
        var change = Table.Revised(update.Compile(now), now);
        var receipt = Table.ReceiptFor(steps, change, now, token, keepFor);
        var outcome = await Table
            .RunAsync(Table.Locate(id), steps, update.Note, change, now, receipt, cancellationToken)
            .ConfigureAwait(false);
        return ResultOf(steps.Span, change, outcome, now);
    }

    /// <summary>Returns whether the update was applied.</summary>
    internal async Task<bool> UpdateWithoutResultAsync(
        RecordId id,
        RecordUpdate<TRecord> update,
        CancellationToken cancellationToken
    )
    {
        ArgumentNullException.ThrowIfNull(update);
        var now = update.TimeFor(Store);
        var outcome = await Table
            .RunWithoutFoundAsync(
                Table.Locate(id),
                update.Steps,
                update.Note,
                update.Compile(now),
                now,
                cancellationToken
            )
            .ConfigureAwait(false);
        if (!outcome.Applied)
        {
            StoreMetrics.CountRefusals(Layout.Name);
        }

        return outcome.Applied;
    }

    private UpdateResult<TRecord> ResultOf(ReadOnlySpan<Step> steps, Change change, in Outcome outcome, long now)
    {
        // A first run may have had other rules than this change, and a moving value another place.
        if (outcome is { Applied: true, FirstRun: null } && change.PremiseCount == 0)
        {
            var found = outcome.KeepFound();
            return new(new(Codec, found), new(Codec, found, change));
        }

        var (refusedBy, before, after) = UpdateResults.Replay(Layout, steps, outcome, now);
        var stored = new LazyRecord<TRecord>(Codec, before);
        var replayed = outcome.FirstRun is not null;
        if (refusedBy is null)
        {
            return new(stored, new(Codec, after)) { Replayed = replayed };
        }

        StoreMetrics.CountRefusals(Layout.Name);
        return UpdateResult<TRecord>.Refused(stored, refusedBy, replayed);
    }

    private ValueTask<long?[]> GetBitsAsync(RecordId id, FieldLayout?[] fields, CancellationToken cancellationToken)
    {
        var (key, start) = Table.Locate(id);
        var reads = Array.ConvertAll(fields, field =>
            (field ?? throw new ArgumentNullException(nameof(fields))).Get(0).MovedBy(start)
        );
        return !Layout.ReadsMissingAsZeros || Array.Exists(fields, field => field!.Move is not null)
            ? ReadFromRecordAsync()
            : Table.Backend.ExecuteAsync(key, reads, cancellationToken);

        async ValueTask<long?[]> ReadFromRecordAsync()
        {
            var record = await Table.ReadAsync(id, cancellationToken).ConfigureAwait(false);
            return Array.ConvertAll(fields, field => (long?)field!.Read(record, 0));
        }
    }
}
