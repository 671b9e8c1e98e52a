using System.Runtime.ExceptionServices;

namespace BitfieldMapper;

/// <summary>
/// Writes to a table's records while it scans them. Each record that exists throughout is reached once, or it throws.
/// </summary>
/// <param name="table">The records.</param>
/// <param name="progress">Gets the number of records reached so far.</param>
/// <param name="cancellationToken">Stops the sweep.</param>
internal sealed class TableSweep(RecordTable table, IProgress<long>? progress, CancellationToken cancellationToken)
{
    // The scan goes on while a group is written.
    private const int GroupsInFlight = 2;

    // Less than a bulk call holds, because several groups are alive at once.
    private readonly int _groupSize = table.RecordsPerGroup / 4;

    // The writes take most of the time, so short steps cost little, and other clients wait less.
    private readonly RecordScan _scan = new(table, withExpiry: false) { KeysPerStep = 300 };

    /// <summary>Makes steps to each record, and returns how many they were applied to.</summary>
    public Task<long> UpdateAsync(ReadOnlyMemory<Step> steps, string? note = null)
    {
        table.RequireAllRecords("A sweep");

        // Only a page must be read to tell which records there are.
        var ids = table.Placement.GivesOwnKey
            ? _scan.NamesAsync(cancellationToken).Chunk(_groupSize)
            : GroupsAsync(record => record.Id);
        return SumAsync(ids, async group =>
            (group.Length, await UpdateAsync(group, steps, note).ConfigureAwait(false))
        );
    }

    /// <summary>The same for some records, of which one that has gone is left out.</summary>
    public async ValueTask<long> UpdateAsync(RecordId[] ids, ReadOnlyMemory<Step> steps, string? note = null)
    {
        Step[] guarded = [new(StepKind.RequireExists, Field: null, 0, 0), .. steps.Span];
        var isTimed = Steps.DependOnTime(guarded);
        var change = isTimed ? null : StepCompiler.Compile(table.Layout, guarded, now: 0);
        var batch = new BatchQueue(table);
        foreach (var id in ids)
        {
            batch.Add(id, guarded, change, note);
        }

        var refused = await ExecuteAsync(batch).ConfigureAwait(false);
        return batch.Count - refused.Count;
    }

    /// <summary>Deletes each key, and returns how many records they held.</summary>
    public Task<long> DeleteAsync()
    {
        table.RequireAllRecords("A sweep");
        return SumAsync(_scan.NamesAsync(cancellationToken).Chunk(table.KeysPerRead), async names =>
        {
            var deleter = new BulkDeleter(table, cancellationToken);
            var deleted = await Pipeline
                .SumAsync(names, Pipeline.SmallCommands, deleter.DeleteKeyAsync, cancellationToken)
                .ConfigureAwait(false);
            return (deleted, deleted);
        });
    }

    /// <summary>Gives the records to a function in groups, and sums what it returns.</summary>
    public Task<long> WriteAsync(Func<StoredRecord[], ValueTask<long>> write) =>
        SumAsync(GroupsAsync(record => record), async records =>
            (records.Length, await write(records).ConfigureAwait(false))
        );

    /// <summary>Runs a batch, and returns the positions of the entries that were refused.</summary>
    public async Task<IReadOnlyList<int>> ExecuteAsync(BatchQueue batch)
    {
        try
        {
            return (await batch.ExecuteAsync(cancellationToken).ConfigureAwait(false)).Refused;
        }
        catch (BitfieldBatchException error)
        {
            // Its positions mean nothing to the caller, who made no batch.
            ExceptionDispatchInfo.Throw(error.InnerException!);
            throw;
        }
    }

    private async IAsyncEnumerable<T[]> GroupsAsync<T>(Func<StoredRecord, T> select)
    {
        var group = new List<T>();
        await foreach (var records in _scan.RunAsync(cancellationToken).ConfigureAwait(false))
        {
            foreach (var record in records)
            {
                group.Add(select(record));
            }

            if (group.Count >= _groupSize)
            {
                yield return [.. group];
                group.Clear();
            }
        }

        if (group.Count > 0)
        {
            yield return [.. group];
        }
    }

    private async Task<long> SumAsync<T>(
        IAsyncEnumerable<T[]> groups,
        Func<T[], ValueTask<(long Reached, long Changed)>> write
    )
    {
        var watch = await table.Backend.WatchForFailoverAsync(cancellationToken).ConfigureAwait(false);
        long reached = 0;
        long changed = 0;
        await foreach (
            var group in Pipeline.SelectAsync(groups, GroupsInFlight, write, cancellationToken).ConfigureAwait(false)
        )
        {
            reached += group.Reached;
            changed += group.Changed;
            progress?.Report(reached);
        }

        var consequence =
            $"while all {table.Layout.Name} records were being changed, so it may have lost some of the changes.";
        await watch.ThrowIfChangedAsync(consequence).ConfigureAwait(false);
        return changed;
    }
}
