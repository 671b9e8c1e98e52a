namespace BitfieldMapper;

/// <summary>What one attempt to load a record came to.</summary>
/// <param name="HasRow">Null where the attempt did not have the lease to its end.</param>
/// <param name="Rival">The lease that there was instead, which is zeros for none.</param>
internal readonly record struct LoadResult(bool? HasRow, byte[]? Rival = null);

/// <summary>A record that callers are waiting for.</summary>
internal sealed class Miss(RecordId id)
    : TaskCompletionSource<LoadResult>(TaskCreationOptions.RunContinuationsAsynchronously)
{
    public RecordId Id => id;

    /// <summary>A lease that one of them has waited for long enough.</summary>
    public byte[]? Overdue { get; set; }
}

/// <summary>Takes the leases of some records, reads their rows with one call, and installs them.</summary>
internal sealed class SharedLoad(RecordTable table, Miss[] misses)
{
    private readonly RecordSource _source = table.Source!;

    /// <summary>Gives each miss its result or its exception, and never throws.</summary>
    public async Task RunAsync()
    {
        try
        {
            if (await TakeLeasesAsync().ConfigureAwait(false) is [_, ..] leased)
            {
                await InstallAsync(leased, await ReadRowsAsync(leased).ConfigureAwait(false)).ConfigureAwait(false);
            }
        }
        catch (Exception error)
        {
            Array.ForEach(misses, miss => miss.TrySetException(error));
        }
    }

    /// <summary>For a plan that needed the record to be missing and the lease to be as expected, and did not apply.</summary>
    private static void Finish(Miss miss, in Outcome refusal)
    {
        if (refusal.Error is { } error)
        {
            miss.SetException(error);
        }
        else
        {
            miss.SetResult(refusal.Existed(0) ? new(HasRow: true) : new(HasRow: null, refusal.Found.ToArray()));
        }
    }

    private async Task<Leased[]> TakeLeasesAsync()
    {
        var leases = new LoadLease[misses.Length];
        for (var i = 0; i < misses.Length; i++)
        {
            var record = table.Locate(misses[i].Id).Key;
            var key = await LoadLease
                .KeyBesideAsync(table.Backend, record, CancellationToken.None)
                .ConfigureAwait(false);
            leases[i] = new(record, key, misses[i].Overdue);
        }

        var outcomes = await RunAsync(leases.Select(lease => lease.Take())).ConfigureAwait(false);
        var leased = new List<Leased>();
        for (var i = 0; i < misses.Length; i++)
        {
            if (outcomes[i].Applied)
            {
                leased.Add(new(misses[i], leases[i]));
            }
            else
            {
                Finish(misses[i], outcomes[i]);
            }
        }

        return [.. leased];
    }

    private async Task<SourceRow?[]> ReadRowsAsync(Leased[] leased)
    {
        using var leasesEnd = new CancellationTokenSource(LoadLease.Life, table.Store.Timers);
        try
        {
            var ids = Array.ConvertAll(leased, item => item.Miss.Id);
            return await _source.Rows!.LoadAsync(ids, leasesEnd.Token).WaitAsync(leasesEnd.Token).ConfigureAwait(false);
        }
        catch (Exception error) when (leasesEnd.IsCancellationRequested)
        {
            throw new BitfieldSourceException(
                $"The source of {table.Layout.Name} took over {LoadLease.Life} to load.",
                error
            );
        }
        catch (BitfieldSourceException)
        {
            await RunAsync(leased.Select(item => item.Lease.Release())).ConfigureAwait(false);
            throw;
        }
    }

    private async Task InstallAsync(Leased[] leased, SourceRow?[] rows)
    {
        var life = _source.Life;
        var plans = leased.Zip(rows, (item, row) =>
            row?.Bytes is { } bytes ? item.Lease.Install(bytes, life) : item.Lease.Release()
        );
        var outcomes = await RunAsync(plans).ConfigureAwait(false);
        foreach (var ((miss, _), row, outcome) in leased.Zip(rows, outcomes))
        {
            if (row?.Misfit is { } misfit)
            {
                miss.SetException(misfit);
            }
            else if (row is null || outcome.Applied)
            {
                miss.SetResult(new(HasRow: row is not null));
            }
            else
            {
                Finish(miss, outcome);
            }
        }
    }

    private Task<Outcome[]> RunAsync(IEnumerable<Plan> plans) =>
        table.Backend.Primary.RunEachAsync(plans, CancellationToken.None);

    private readonly record struct Leased(Miss Miss, LoadLease Lease);
}
