namespace BitfieldMapper;

/// <summary>The records of one layout in one store, as bytes. Repositories add the types.</summary>
internal sealed class RecordTable
{
    private const int MaxKeysPerRead = 500;
    private const int MaxBytesPerRead = 1 << 20;
    private const int MaxRecordsPerGroup = 32 * 1024;
    private const int MaxBytesPerGroup = 4 << 20;

    public RecordTable(BitfieldStore store, RecordLayout layout)
    {
        ArgumentNullException.ThrowIfNull(store);
        Store = store;
        Layout = layout;
        Backend = store.Backend;
        Placement = Placement.For(layout, store.KeyPrefix);
        store.RequireRoom(layout.KeyTemplate, Placement.BytesPerKey, nameof(store));
    }

    public BitfieldStore Store { get; }

    public RecordLayout Layout { get; }

    public Placement Placement { get; }

    public StoreBackend Backend { get; }

    /// <summary>How many records a bulk call holds at a time.</summary>
    public int RecordsPerGroup => Math.Min(MaxRecordsPerGroup, MaxBytesPerGroup / Layout.Size);

    public int KeysPerRead => Math.Min(MaxKeysPerRead, MaxBytesPerRead / Placement.BytesPerKey);

    public RecordAddress Locate(RecordId id) => Placement.Locate(id);

    /// <summary>Exactly the layout's bytes.</summary>
    public ValueTask<byte[]?> ReadAsync(RecordId id, CancellationToken cancellationToken)
    {
        var (key, start) = Locate(id);
        return Backend.ReadAsync(key, new ByteRange(start, Layout.Size), cancellationToken);
    }

    /// <summary>For a read that decides a write.</summary>
    public async ValueTask<byte[]> ReadFromPrimaryAsync(
        RecordAddress address,
        CancellationToken cancellationToken
    ) =>
        (
            await Backend
                .Primary.ReadAsync(
                    address.Key,
                    new ByteRange(address.Start, Layout.Size),
                    cancellationToken
                )
                .ConfigureAwait(false)
        )!;

    public ValueTask<Outcome> RunAsync(
        RecordAddress address,
        Change change,
        CancellationToken cancellationToken
    ) => Backend.RunAsync(new(address.Key, address.Start, change), cancellationToken);

    /// <summary>
    /// Writes the fields' bits alone, so that an older build leaves a newer build's fields as they
    /// are.
    /// </summary>
    public Change Overwrite(byte[] record) => Overwrite(record, Layout.Runs);

    /// <summary>Copies some runs of a record's bits.</summary>
    public static Change Overwrite(byte[] record, params ReadOnlySpan<BitRun> runs)
    {
        if (runs is [{ Start: 0 } only] && only.End == record.Length * 8L)
        {
            return new() { Bytes = record };
        }

        var sets = new List<Operation>();
        foreach (var run in runs)
        {
            BitPacking.AppendCopy(sets, record, run.Start, run.End - run.Start, start: 0);
        }

        return new() { Operations = [.. sets] };
    }

    public async ValueTask<bool> DeleteAsync(RecordId id, CancellationToken cancellationToken)
    {
        var address = Locate(id);
        if (Placement.GivesOwnKey)
        {
            return await Backend
                .Keys.DeleteAsync(address.Key, onlyString: true, cancellationToken)
                .ConfigureAwait(false);
        }

        // Looking first keeps the delete of an absent record from allocating its page.
        if (
            PackedPlacement.IsEmpty(
                await ReadFromPrimaryAsync(address, cancellationToken).ConfigureAwait(false)
            )
        )
        {
            return false;
        }

        var clear = new Change { Length = Layout.Size, Bytes = new byte[Layout.Size] };
        var outcome = await RunAsync(address, clear, cancellationToken).ConfigureAwait(false);
        return !PackedPlacement.IsEmpty(outcome.Found.Span);
    }
}
