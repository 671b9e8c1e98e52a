namespace BitfieldMapper;

/// <summary>Where a record lives: its key, and the byte at which it starts.</summary>
internal readonly record struct RecordAddress(StoreKey Key, int Start);

/// <summary>The records of one layout in one store, as bytes. Repositories add the types.</summary>
internal sealed partial class RecordTable
{
    private readonly bool _writesAsOneRange;

    public RecordTable(BitfieldStore store, RecordLayout layout)
    {
        ArgumentNullException.ThrowIfNull(store);
        store.RequireRoom(
            layout.KeyTemplate,
            Math.Max(layout.Size, layout.PageSize),
            nameof(store)
        );
        Store = store;
        Layout = layout;
        Keys = new(layout.Name, store.KeyPrefix, layout.Template);

        // SETRANGE is the fastest write, but it covers whole bytes, cannot give a new page its full
        // size, and cannot be coalesced.
        _writesAsOneRange =
            !layout.IsPacked
            && !Backend.Coalesces
            && layout.Runs is [var run]
            && (run.Start | run.End) % 8 == 0;
    }

    public BitfieldStore Store { get; }

    public RecordLayout Layout { get; }

    public KeyFormat Keys { get; }

    public StoreBackend Backend => Store.Backend;

    public RecordAddress Locate(RecordId id)
    {
        var (name, start) = Place(id);
        return new(KeyOf(name), start);
    }

    /// <summary>
    /// What stands in the key template for a record, and the byte at which the record starts.
    /// </summary>
    public (RecordId IdOrPage, int Start) Place(RecordId id) =>
        Layout.IsPacked ? Layout.Place(id) : (id, 0);

    /// <summary>The key of an id, or of a page number where records are packed.</summary>
    public StoreKey KeyOf(RecordId idOrPage) =>
        new(Keys.Format(idOrPage), Layout.Name, Layout.PageSize);

    public ValueTask<byte[]> ReadAsync(RecordId id, CancellationToken cancellationToken)
    {
        var (key, start) = Locate(id);
        return Backend.ReadRangeAsync(key, new(start, Layout.Size), cancellationToken);
    }

    /// <summary>
    /// Writes the fields' bits alone, so that an older build leaves a newer build's fields as they
    /// are.
    /// </summary>
    public ValueTask WriteAsync(
        RecordAddress address,
        ReadOnlyMemory<byte> record,
        CancellationToken cancellationToken
    )
    {
        if (_writesAsOneRange)
        {
            var (start, end) = Layout.Runs[0];
            return Backend.WriteRangeAsync(
                address.Key,
                start / 8,
                record[(int)(start / 8)..(int)(end / 8)],
                cancellationToken
            );
        }

        return new(
            Backend
                .ExecuteAsync(
                    address.Key,
                    SetsFor(address.Start, record.Span, Layout.Runs),
                    cancellationToken
                )
                .AsTask()
        );
    }

    public async ValueTask<bool> DeleteAsync(RecordId id, CancellationToken cancellationToken)
    {
        var (key, start) = Locate(id);
        if (!Layout.IsPacked)
        {
            return await Backend.DeleteStringAsync(key, cancellationToken).ConfigureAwait(false);
        }

        // Looking first keeps the delete of an absent record from allocating its page.
        var slot = new ByteRange(start, Layout.Size);
        var clear = new Change(slot, SetsFor(0, new byte[Layout.Size], (0, Layout.Size * 8L)));
        return !IsEmptySlot(
                await Backend
                    .Primary.ReadRangeAsync(key, slot, cancellationToken)
                    .ConfigureAwait(false)
            )
            && !IsEmptySlot(
                await Backend.ChangeAsync(key, clear, cancellationToken).ConfigureAwait(false)
            );
    }

    /// <summary>
    /// The SETs that copy runs of a record's bits to a record that starts at byte
    /// <paramref name="start"/>.
    /// </summary>
    public static Operation[] SetsFor(
        int start,
        ReadOnlySpan<byte> record,
        params ReadOnlySpan<(long Start, long End)> runs
    )
    {
        var sets = new List<Operation>();
        foreach (var run in runs)
        {
            BitPacking.AppendCopy(sets, record, run.Start, run.End - run.Start, start);
        }

        return [.. sets];
    }

    private static bool IsEmptySlot(ReadOnlySpan<byte> slot) => !slot.ContainsAnyExcept((byte)0);
}
