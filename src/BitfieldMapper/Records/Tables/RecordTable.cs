using System.Runtime.CompilerServices;

namespace BitfieldMapper;

/// <summary>The records of one layout in one store, as bytes. Repositories add the types.</summary>
internal sealed class RecordTable
{
    private const int MaxKeysPerRead = 500;
    private const int MaxBytesPerRead = 1 << 20;
    private const int MaxRecordsPerGroup = 32 * 1024;
    private const int MaxBytesPerGroup = 4 << 20;
    private const int MaxBytesPerStretch = 16 << 10;

    private readonly int _recordsPerStretch;

    public RecordTable(BitfieldStore store, RecordLayout layout, params ReadOnlySpan<RecordId> parts)
    {
        ArgumentNullException.ThrowIfNull(store);
        RequireTimeZones(layout);
        Store = store;
        Layout = layout;
        Backend = store.Backend;
        Placement = Placement.For(layout, store.KeyPrefix, parts);
        store.RequireRoom(layout.KeyTemplate, Placement.BytesPerKey, nameof(store));
        var stretchBytes = Math.Min(MaxBytesPerStretch, Placement.BytesPerKey);
        _recordsPerStretch = Math.Max(1, stretchBytes / layout.Size);
        Source = layout.Revision is null ? null : new(this);
    }

    public BitfieldStore Store { get; }

    public RecordLayout Layout { get; }

    public Placement Placement { get; }

    public StoreBackend Backend { get; }

    /// <summary>Null for records that live in Redis alone.</summary>
    public RecordSource? Source { get; }

    public Mover Mover => field ??= new(this);

    public RecordWriter Writer => field ??= new(this);

    /// <summary>The keys without the store's prefix, with a star for the id or the page.</summary>
    public string KeyPattern =>
        field ??= $"{Placement.Keys.Template.Head[Store.KeyPrefix.Length..]}*{Placement.Keys.Template.Tail}";

    /// <summary>How many records a bulk call holds at a time.</summary>
    public int RecordsPerGroup => Math.Min(MaxRecordsPerGroup, MaxBytesPerGroup / Layout.Size);

    public int KeysPerRead => Math.Min(MaxKeysPerRead, MaxBytesPerRead / Placement.BytesPerKey);

    public int StretchesPerRead => Math.Min(MaxKeysPerRead, MaxBytesPerRead / (_recordsPerStretch * Layout.Size));

    public RecordAddress Locate(RecordId id) => Placement.Locate(id);

    /// <summary>
    /// A stretch is a run of packed records in one page, short enough that reading all of it costs
    /// little more than reading one. It is named by its first id.
    /// </summary>
    public long StretchOf(RecordId id, int indexInPage) => (long)id - (indexInPage % _recordsPerStretch);

    /// <summary>Exactly the layout's bytes, which for a missing record are its initial ones.</summary>
    public ValueTask<byte[]?> ReadAsync(RecordId id, CancellationToken cancellationToken) =>
        ReadAsync(Backend, Locate(id), cancellationToken);

    /// <summary>The whole value of a record with a key of its own; null if there is no such record.</summary>
    public ValueTask<byte[]?> FindAsync(RecordId id, CancellationToken cancellationToken) =>
        Source is null
            ? Backend.ReadAsync(Locate(id).Key, range: null, cancellationToken)
            : ReadOrLoadAsync(Backend, Locate(id), cancellationToken);

    /// <summary>For work on all records, where a table with a source has only those that are in use.</summary>
    public void RequireAllRecords(string work)
    {
        if (Source is not null)
        {
            throw new InvalidOperationException(
                $"{work} cannot cover {Layout.Name}, whose records live in a database. Redis has only those that are loaded, so use the database."
            );
        }
    }

    /// <summary>For a read that decides a write.</summary>
    public async ValueTask<byte[]> ReadFromPrimaryAsync(RecordAddress address, CancellationToken cancellationToken) =>
        (await ReadAsync(Backend.Primary, address, cancellationToken).ConfigureAwait(false))!;

    /// <summary>Gives a write the record's initial values and expiry.</summary>
    public Change UnderRules(Change write) =>
        Layout.Creation is { } creation
            ? write with
            {
                Length = Layout.Size,
                Creation = creation,
                Expiry = Layout.ExpiryOnWrite,
            }
            : write;

    /// <summary>A change with what a source needs of it, unless it has that already.</summary>
    public Change Revised(Change change, long now) =>
        Source is not null && change.Source is null ? Source.Revise(change, now) : change;

    /// <summary>
    /// A change whose range starts with a record, revised, and with an audit if it writes a journaled field. Every
    /// write that can alter such a field, or a record with a source, passes through here.
    /// </summary>
    public Target TargetOf(RecordAddress address, Change change, string? note = null)
    {
        if (Source is not null && change.Source is null)
        {
            change = Source.Revise(change, Store.Now);
        }

        return new(address.Key, address.Start, Layout.IsJournaled ? Audited(address, change, note) : change);
    }

    public ValueTask<Outcome> RunAsync(RecordAddress address, Change change, CancellationToken cancellationToken) =>
        Backend.RunAsync(new([TargetOf(address, change)]), cancellationToken);

    /// <summary>Runs some steps, given the change that they compile to.</summary>
    public ValueTask<Outcome> RunAsync(
        RecordAddress address,
        ReadOnlyMemory<Step> steps,
        string? note,
        Change change,
        long now,
        Receipt? receipt,
        CancellationToken cancellationToken
    )
    {
        var record = new RecordSteps(this, address, steps, note);
        return MovingPlan.IsNeeded(record, receipt)
            ? new MovingPlan([record], now, receipt, cancellationToken).RunAsync()
            : Backend.RunAsync(new([record.TargetOf(change, now)], receipt), cancellationToken);
    }

    /// <summary>The same for a caller that needs no bytes. A moving value's place shows only in them.</summary>
    public ValueTask<Outcome> RunWithoutFoundAsync(
        RecordAddress address,
        ReadOnlyMemory<Step> steps,
        string? note,
        Change change,
        long now,
        CancellationToken cancellationToken
    )
    {
        if (MovingPlan.IsNeeded(new(this, address, steps), receipt: null))
        {
            return RunAsync(address, steps, note, change, now, receipt: null, cancellationToken);
        }

        var target = TargetOf(address, change, note);
        return Backend.RunAsync(new([target with { Change = target.Change.WithoutFound() }]), cancellationToken);
    }

    /// <summary>The receipt with which the change for some steps runs once for a token.</summary>
    public Receipt ReceiptFor(ReadOnlyMemory<Step> steps, Change change, long now, string token, TimeSpan keepFor)
    {
        var bytesDecide =
            !Layout.HasBounds && Source is null && change.Requires == Presence.Any && !Steps.DependOnTime(steps.Span);
        long? time = bytesDecide ? null : now;
        return Steps.NameMovingField(steps.Span)
            ? Receipts.ForMoving(token, keepFor, steps, time)
            : Receipts.For(token, keepFor, new StepFingerprint().Add(steps.Span), time);
    }

    public async ValueTask<bool> DeleteAsync(RecordId id, CancellationToken cancellationToken)
    {
        var address = Locate(id);
        if (Source is not null)
        {
            // This only unloads the record, which the journal does not see.
            await Source.CancelLoadAsync(address.Key, cancellationToken).ConfigureAwait(false);
        }
        else if (Placement.GivesOwnKey && Layout.IsJournaled)
        {
            var delete = new Change { Requires = Presence.Present, Deletes = true };
            return (await RunAsync(address, delete, cancellationToken).ConfigureAwait(false)).Applied;
        }

        if (Placement.GivesOwnKey)
        {
            var deleted = await Backend
                .SendAsync(new DeleteString(address.Key), cancellationToken)
                .ConfigureAwait(false);
            return deleted is not null;
        }

        // Looking first keeps the delete of an absent record from allocating its page.
        if (PackedPlacement.IsEmpty(await ReadFromPrimaryAsync(address, cancellationToken).ConfigureAwait(false)))
        {
            return false;
        }

        var clear = new Change { Length = Layout.Size, Bytes = new byte[Layout.Size] };
        var outcome = await RunAsync(address, clear, cancellationToken).ConfigureAwait(false);
        return !PackedPlacement.IsEmpty(outcome.Found.Span);
    }

    private static void RequireTimeZones(RecordLayout layout)
    {
        foreach (var field in layout.Fields)
        {
            if (field.Reset?.Calendar.ZoneProblem() is { } problem)
            {
                throw new TimeZoneNotFoundException($"{layout.Name}.{field.Name} {problem}");
            }
        }
    }

    private Change Audited(RecordAddress address, Change change, string? note)
    {
        if (Layout.JournaledValues.WrittenBy(change) is not [_, ..] values)
        {
            return change;
        }

        // A missing record has its initial values for the journal, as it has for a read.
        var id = Placement.IdAt(address).ToString();
        return change with
        {
            Length = Layout.Size,
            Creation = Layout.HasInitialValues ? Layout.Creation : change.Creation,
            Audit = new(Store.Journal, JournalRow.Subject(Layout.Name, KeyPattern, id, note), values),
        };
    }

    private ValueTask<byte[]?> ReadAsync(
        StoreBackend backend,
        RecordAddress address,
        CancellationToken cancellationToken
    ) =>
        Layout.ReadsMissingAsZeros
            ? backend.ReadAsync(address.Key, new ByteRange(address.Start, Layout.Size), cancellationToken)
            : ReadWholeAsync(backend, address, cancellationToken);

    private async ValueTask<byte[]?> ReadWholeAsync(
        StoreBackend backend,
        RecordAddress address,
        CancellationToken cancellationToken
    )
    {
        if (await ReadOrLoadAsync(backend, address, cancellationToken).ConfigureAwait(false) is { } value)
        {
            return BitPacking.Resize(value, Layout.Size);
        }

        return Source is null ? [.. Layout.Creation!.Bytes] : throw Source.NoRow(Placement.IdAt(address));
    }

    [AsyncMethodBuilder(typeof(PoolingAsyncValueTaskMethodBuilder<>))]
    private async ValueTask<byte[]?> ReadOrLoadAsync(
        StoreBackend backend,
        RecordAddress address,
        CancellationToken cancellationToken
    )
    {
        var value = await backend.ReadAsync(address.Key, range: null, cancellationToken).ConfigureAwait(false);
        return value is null && Source is not null
            ? await Source.LoadAndReadAsync(Placement.IdAt(address), cancellationToken).ConfigureAwait(false)
            : value;
    }
}
