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
                ? Pipeline.SumAsync(
                    group,
                    Pipeline.SmallCommands,
                    DeleteKeyAsync,
                    cancellationToken
                )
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

    private async ValueTask<long> DeleteKeyAsync(RecordId id) =>
        await table.DeleteAsync(id, cancellationToken).ConfigureAwait(false) ? 1 : 0;

    private async ValueTask<long> ClearStretchAsync(IGrouping<long, RecordId> ids)
    {
        // Looking first keeps the delete of absent records from allocating their page.
        var key = _placement.Locate(ids.Key).Key;
        var size = table.Layout.Size;
        int[] starts = [.. ids.Select(id => _placement.Place(id).Index * size).Distinct().Order()];
        var range = new ByteRange(starts[0], starts[^1] + size - starts[0]);
        var bytes = await table
            .Backend.Primary.ReadAsync(key, range, cancellationToken)
            .ConfigureAwait(false);
        var present = starts.Where(start =>
            !PackedPlacement.IsEmpty(bytes.AsSpan(start - starts[0], size))
        );

        var clear = new Change { Length = size, Bytes = new byte[size] };
        var recordsPerPlan = Math.Max(1, Plan.MaxCommandCost / (3 * Plan.ReadCost(size)));
        long cleared = 0;
        foreach (var some in present.Chunk(recordsPerPlan))
        {
            var plan = new Plan(Array.ConvertAll(some, start => new Target(key, start, clear)));
            var outcome = await table
                .Backend.RunAsync(plan, cancellationToken)
                .ConfigureAwait(false);
            cleared += Enumerable
                .Range(0, some.Length)
                .Count(i => !PackedPlacement.IsEmpty(outcome.Found.Span.Slice(i * size, size)));
        }

        return cleared;
    }
}
