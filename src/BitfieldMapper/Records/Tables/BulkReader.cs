namespace BitfieldMapper;

/// <summary>Reads the records of given ids with few commands.</summary>
internal sealed class BulkReader(RecordTable table, CancellationToken cancellationToken)
{
    // Few enough to keep the working arrays off the large object heap.
    private const int PackedIdsPerGroup = 5000;
    private const int PackedGroupsInFlight = 4;

    private readonly Placement _placement = table.Placement;

    public int IdsPerGroup =>
        _placement.GivesOwnKey ? table.KeysPerRead : Math.Min(table.RecordsPerGroup, PackedIdsPerGroup);

    /// <summary>Yields the records' bytes in groups, in the order asked.</summary>
    public IAsyncEnumerable<ReadOnlyMemory<byte>[]> ReadAsync(IEnumerable<RecordId> ids)
    {
        var groups = ids.Chunk(IdsPerGroup);
        return _placement.GivesOwnKey
            ? Pipeline.SelectAsync(groups, Pipeline.LargeCommands, ReadKeysAsync, cancellationToken)
            : Pipeline.SelectAsync(groups, PackedGroupsInFlight, ReadPagesAsync, cancellationToken);
    }

    /// <summary>The same for records with a key each, with null for those that there are not.</summary>
    public IAsyncEnumerable<StoredValues> FindAsync(IEnumerable<RecordId> ids) =>
        Pipeline.SelectAsync(ids.Chunk(IdsPerGroup), Pipeline.LargeCommands, FindKeysAsync, cancellationToken);

    private async ValueTask<StoredValues> FindKeysAsync(RecordId[] ids)
    {
        var keys = Array.ConvertAll(ids, id => _placement.Locate(id).Key);
        var values = await table.Backend.SendAsync(new ReadValues(keys), cancellationToken).ConfigureAwait(false);
        if (table.Source is { } source)
        {
            await source.FillAsync(ids, values, cancellationToken).ConfigureAwait(false);
        }

        return values;
    }

    private async ValueTask<ReadOnlyMemory<byte>[]> ReadKeysAsync(RecordId[] ids)
    {
        var values = await FindKeysAsync(ids).ConfigureAwait(false);
        var initial = table.Layout.Creation?.Bytes;
        var records = new ReadOnlyMemory<byte>[ids.Length];
        for (var i = 0; i < records.Length; i++)
        {
            records[i] = values.ArrayAt(i) ?? (table.Source is null ? initial : throw table.Source.NoRow(ids[i]));
        }

        return records;
    }

    private async ValueTask<ReadOnlyMemory<byte>[]> ReadPagesAsync(RecordId[] ids)
    {
        var size = table.Layout.Size;
        var places = Array.ConvertAll(ids, _placement.Place);
        var records = new ReadOnlyMemory<byte>[ids.Length];
        var bytes = new byte[ids.Length * size];
        var stretches = Enumerable.Range(0, ids.Length).GroupBy(i => table.StretchOf(ids[i], places[i].Index));
        await Pipeline
            .ForEachAsync(stretches, table.StretchesPerRead, ReadStretchAsync, cancellationToken)
            .ConfigureAwait(false);
        return records;

        async ValueTask ReadStretchAsync(IGrouping<long, int> stretch)
        {
            var first = stretch.Min(i => places[i].Index);
            var last = stretch.Max(i => places[i].Index);
            var range = new ByteRange(first * size, (last - first + 1) * size);
            var read = await table
                .Backend.ReadAsync(_placement.Locate(stretch.Key).Key, range, cancellationToken)
                .ConfigureAwait(false);
            foreach (var i in stretch)
            {
                // Copied, so that two far-apart records do not keep the bytes between them alive.
                var record = bytes.AsMemory(i * size, size);
                read.AsMemory((places[i].Index - first) * size, size).CopyTo(record);
                records[i] = record;
            }
        }
    }
}
