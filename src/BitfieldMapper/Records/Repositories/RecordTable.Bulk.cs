using System.Runtime.CompilerServices;

namespace BitfieldMapper;

/// <summary>A record's id and bytes. The bytes may be fewer or more than the layout's.</summary>
internal readonly record struct StoredRecord(
    RecordId Id,
    ReadOnlyMemory<byte> Bytes,
    DateTimeOffset? ExpiresAt = null
);

internal sealed partial class RecordTable
{
    private const int MaxKeysPerRead = 500;
    private const int MaxBytesPerRead = 1 << 20;
    private const int MaxRecordsPerWindow = 32 * 1024;
    private const int MaxBytesPerWindow = 4 << 20;

    // Few enough to keep the working arrays off the large object heap.
    private const int PackedIdsPerRead = 5000;

    /// <summary>How many records bulk calls hold and group at a time.</summary>
    public int WindowLength => Math.Min(MaxRecordsPerWindow, MaxBytesPerWindow / Layout.Size);

    private int KeysPerRead =>
        Math.Min(MaxKeysPerRead, MaxBytesPerRead / Math.Max(Layout.Size, Layout.PageSize));

    public void CheckId(RecordId id)
    {
        if (Layout.IsPacked)
        {
            Layout.Place(id);
        }
        else if (!id.TryGetInt64(out _))
        {
            Keys.Format(id);
        }
    }

    /// <summary>Yields the records' bytes in groups, in the order asked.</summary>
    public IAsyncEnumerable<ReadOnlyMemory<byte>[]> ReadManyAsync(
        IEnumerable<RecordId> ids,
        CancellationToken cancellationToken
    ) =>
        Layout.IsPacked
            ? Pipeline.SelectAsync(
                ids.Chunk(Math.Min(WindowLength, PackedIdsPerRead)),
                width: 4,
                window => ReadPackedAsync(window, cancellationToken),
                cancellationToken
            )
            : Pipeline.SelectAsync(
                ids.Chunk(KeysPerRead),
                Pipeline.LargeCommands,
                group => ReadKeyedAsync(group, cancellationToken),
                cancellationToken
            );

    /// <summary>
    /// Takes exactly the layout's bytes for each record. Where an id comes twice, the later record
    /// wins.
    /// </summary>
    public async Task WriteManyAsync(
        IEnumerable<StoredRecord> records,
        CancellationToken cancellationToken
    )
    {
        foreach (var window in records.Chunk(WindowLength))
        {
            await (
                Layout.IsPacked
                    ? Pipeline.ForEachAsync(
                        PageWrites(window),
                        Pipeline.LargeCommands,
                        WritePageAsync,
                        cancellationToken
                    )
                    : Pipeline.ForEachAsync(
                        window,
                        Pipeline.SmallCommands,
                        record => WriteAsync(Locate(record.Id), record.Bytes, cancellationToken),
                        cancellationToken
                    )
            ).ConfigureAwait(false);
            await Pipeline
                .ForEachAsync(
                    window.Where(record => record.ExpiresAt is not null),
                    Pipeline.SmallCommands,
                    ExpireAsync,
                    cancellationToken
                )
                .ConfigureAwait(false);
        }

        async ValueTask ExpireAsync(StoredRecord record) =>
            await Backend
                .ExpireAsync(
                    KeyOf(record.Id),
                    Expiry.Bounded(record.ExpiresAt!.Value - Backend.Time.GetUtcNow()),
                    cancellationToken
                )
                .ConfigureAwait(false);

        async ValueTask WritePageAsync((StoreKey Key, Operation[] Sets) write) =>
            await Backend
                .ExecuteAsync(write.Key, write.Sets, cancellationToken)
                .ConfigureAwait(false);
    }

    /// <summary>
    /// Writes a stream of records, apart from those that have expired, and returns how many.
    /// </summary>
    public async Task<long> WriteAllAsync(
        IAsyncEnumerable<StoredRecord> records,
        IProgress<long>? progress,
        CancellationToken cancellationToken
    )
    {
        long written = 0;
        await foreach (
            var window in records
                .Where(record => !(record.ExpiresAt <= Backend.Time.GetUtcNow()))
                .Chunk(WindowLength)
                .ConfigureAwait(false)
        )
        {
            await WriteManyAsync(window, cancellationToken).ConfigureAwait(false);
            written += window.Length;
            progress?.Report(written);
        }

        return written;
    }

    public async Task<DateTimeOffset?> ExpiryOfAsync(
        StoreKey key,
        CancellationToken cancellationToken
    )
    {
        var now = Backend.Time.GetUtcNow();
        var left = await Backend.TimeToLiveAsync(key, cancellationToken).ConfigureAwait(false);
        return left > DateTimeOffset.MaxValue - now ? DateTimeOffset.MaxValue : now + left;
    }

    /// <summary>Yields every record once, in groups and in no particular order.</summary>
    public async IAsyncEnumerable<StoredRecord[]> ScanAsync(
        bool withExpiry,
        [EnumeratorCancellation] CancellationToken cancellationToken
    )
    {
        await foreach (
            var names in ScanNamesAsync(cancellationToken).Chunk(KeysPerRead).ConfigureAwait(false)
        )
        {
            // Expiry is read first: a key that expired after its value was read would seem never to
            // expire.
            var keys = Array.ConvertAll(names, KeyOf);
            var expiries =
                withExpiry && !Layout.IsPacked
                    ? await Task.WhenAll(keys.Select(key => ExpiryOfAsync(key, cancellationToken)))
                        .ConfigureAwait(false)
                    : new DateTimeOffset?[keys.Length];
            var values = await Backend.ReadManyAsync(keys, cancellationToken).ConfigureAwait(false);
            var found = names
                .Zip(values, expiries)
                .Where(key => key.Second is not null)
                .Select(key => new StoredRecord(key.First, key.Second, key.Third));
            foreach (
                var group in Layout.IsPacked
                    ? found.SelectMany(Slots).Chunk(MaxKeysPerRead)
                    :
                    [
                        [.. found],
                    ]
            )
            {
                yield return group;
            }
        }
    }

    private async IAsyncEnumerable<RecordId> ScanNamesAsync(
        [EnumeratorCancellation] CancellationToken cancellationToken
    )
    {
        var seen = new SeenIds();
        await foreach (
            var key in Backend
                .ScanAsync([Keys.Template.Head, Keys.Template.Tail], cancellationToken)
                .ConfigureAwait(false)
        )
        {
            if (
                Keys.TryParse(key, out var name)
                && (!Layout.IsPacked || IsPage(name))
                && seen.Add(name)
            )
            {
                yield return name;
            }
        }

        bool IsPage(RecordId name) =>
            name.TryGetInt64(out var page)
            && page >= 0
            && page <= long.MaxValue / Layout.RecordsPerKey;
    }

    private IEnumerable<StoredRecord> Slots(StoredRecord page)
    {
        var id = (long)page.Id * Layout.RecordsPerKey.GetValueOrDefault();
        var rest = page.Bytes[..Math.Min(page.Bytes.Length, Layout.PageSize)];
        for (; !rest.IsEmpty && id >= 0; id++)
        {
            var slot = rest[..Math.Min(rest.Length, Layout.Size)];
            rest = rest[slot.Length..];
            if (!IsEmptySlot(slot.Span))
            {
                yield return new(id, slot);
            }
        }
    }

    private async ValueTask<ReadOnlyMemory<byte>[]> ReadKeyedAsync(
        RecordId[] ids,
        CancellationToken cancellationToken
    ) =>
        Array.ConvertAll(
            await Backend
                .ReadManyAsync(Array.ConvertAll(ids, KeyOf), cancellationToken)
                .ConfigureAwait(false),
            bytes => (ReadOnlyMemory<byte>)bytes
        );

    private async ValueTask<ReadOnlyMemory<byte>[]> ReadPackedAsync(
        RecordId[] ids,
        CancellationToken cancellationToken
    )
    {
        var places = Array.ConvertAll(ids, Layout.Place);
        var records = new ReadOnlyMemory<byte>[ids.Length];
        var bytes = new byte[ids.Length * Layout.Size];
        await Pipeline
            .ForEachAsync(
                Enumerable.Range(0, ids.Length).GroupBy(i => places[i].Page),
                KeysPerRead,
                ReadPageAsync,
                cancellationToken
            )
            .ConfigureAwait(false);
        return records;

        async ValueTask ReadPageAsync(IGrouping<long, int> page)
        {
            var first = page.Min(i => places[i].Start);
            var last = page.Max(i => places[i].Start);
            var span = await Backend
                .ReadRangeAsync(
                    KeyOf(page.Key),
                    new(first, last - first + Layout.Size),
                    cancellationToken
                )
                .ConfigureAwait(false);
            foreach (var i in page)
            {
                // Copied, so that two far-apart records do not keep the page between them alive.
                var record = bytes.AsMemory(i * Layout.Size, Layout.Size);
                span.AsMemory(places[i].Start - first, Layout.Size).CopyTo(record);
                records[i] = record;
            }
        }
    }

    // A record's SETs stay in one command, so that no reader sees half of it.
    private IEnumerable<(StoreKey Key, Operation[] Sets)> PageWrites(StoredRecord[] records)
    {
        var setsPerRecord = Layout.Runs.Sum(run => (run.End - run.Start + 63) / 64);
        return from page in records.GroupBy(record => Layout.Place(record.Id).Page)
            from part in page.Chunk((int)Math.Max(1, PlanBuilder.MaxCost / setsPerRecord))
            select (
                KeyOf(page.Key),
                part.SelectMany(record =>
                        SetsFor(Layout.Place(record.Id).Start, record.Bytes.Span, Layout.Runs)
                    )
                    .ToArray()
            );
    }
}
