namespace BitfieldMapper;

/// <summary>Deletes many records, and counts those that there were.</summary>
internal sealed class BulkDeleter(RecordTable table, CancellationToken cancellationToken)
{
    private readonly Placement _placement = table.Placement;

    public async Task<long> DeleteAsync(IEnumerable<RecordId> ids)
    {
        long deleted = 0;
        foreach (var group in ids.Chunk(table.RecordsPerGroup))
        {
            var deleting = _placement.GivesOwnKey
                ? Pipeline.SumAsync(group, Pipeline.SmallCommands, DeleteKeyAsync, cancellationToken)
                : Pipeline.SumAsync(
                    group.GroupBy(id => table.StretchOf(id, _placement.Place(id).Index)),
                    Pipeline.LargeCommands,
                    ClearStretchAsync,
                    cancellationToken
                );
            deleted += await deleting.ConfigureAwait(false);
        }

        return deleted;
    }

    /// <summary>Deletes a record's key or a page, and returns how many records it held.</summary>
    public async ValueTask<long> DeleteKeyAsync(RecordId name)
    {
        if (_placement.GivesOwnKey)
        {
            return await table.DeleteAsync(name, cancellationToken).ConfigureAwait(false) ? 1 : 0;
        }

        if (table.Layout.IsJournaled)
        {
            return await DeleteJournaledPageAsync(name).ConfigureAwait(false);
        }

        var value = await table
            .Backend.SendAsync(new DeleteString(_placement.KeyOf(name)), cancellationToken)
            .ConfigureAwait(false);
        return value is null ? 0 : _placement.RecordsIn(name, value).Count();
    }

    /// <summary>Each record goes with its entries. The page stays if it has gained a new one.</summary>
    private async ValueTask<long> DeleteJournaledPageAsync(RecordId name)
    {
        var key = _placement.KeyOf(name);
        if (await ReadAsync().ConfigureAwait(false) is not { } page)
        {
            return 0;
        }

        var ids = _placement.RecordsIn(name, page).Select(record => record.Id);
        var deleted = await DeleteAsync(ids).ConfigureAwait(false);
        if (await ReadAsync().ConfigureAwait(false) is { } left && !_placement.RecordsIn(name, left).Any())
        {
            var expected = BitPacking.Resize(left, _placement.BytesPerKey);
            var delete = new Change
            {
                Length = expected.Length,
                Expected = expected,
                Deletes = true,
            };
            await table.Backend.RunAsync(new(key, 0, delete), cancellationToken).ConfigureAwait(false);
        }

        return deleted;

        ValueTask<byte[]?> ReadAsync() => table.Backend.Primary.ReadAsync(key, range: null, cancellationToken);
    }

    private async ValueTask<long> ClearStretchAsync(IGrouping<long, RecordId> ids)
    {
        // Looking first keeps the delete of absent records from allocating their page.
        var key = _placement.Locate(ids.Key).Key;
        var size = table.Layout.Size;
        int[] starts = [.. ids.Select(id => _placement.Place(id).Index * size).Distinct().Order()];
        var range = new ByteRange(starts[0], starts[^1] + size - starts[0]);
        var bytes = await table.Backend.Primary.ReadAsync(key, range, cancellationToken).ConfigureAwait(false);
        var present = starts.Where(start => !PackedPlacement.IsEmpty(bytes.AsSpan(start - starts[0], size)));

        var clear = new Change { Length = size, Bytes = new byte[size] };
        var recordCost = table.Layout.IsJournaled ? new Plan([TargetAt(starts[0])]).Cost : 3 * Plan.ReadCost(size);
        var recordsPerPlan = Math.Max(1, Plan.MaxCommandCost / recordCost);
        long cleared = 0;
        foreach (var some in present.Chunk(recordsPerPlan))
        {
            var plan = new Plan(Array.ConvertAll(some, TargetAt));
            var outcome = await table.Backend.RunAsync(plan, cancellationToken).ConfigureAwait(false);
            cleared += Enumerable
                .Range(0, some.Length)
                .Count(i => !PackedPlacement.IsEmpty(outcome.Found.Span.Slice(i * size, size)));
        }

        return cleared;

        Target TargetAt(int start) => table.TargetOf(new(key, start), clear);
    }
}
