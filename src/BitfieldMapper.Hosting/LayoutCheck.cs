using Microsoft.Extensions.Logging;

namespace BitfieldMapper;

/// <summary>Ensures one store's layouts at start-up, and logs what is known of each.</summary>
/// <remarks>
/// A layout is in doubt from when it is first recorded until a migration to it has completed, or a
/// search finds no earlier records. Only a layout in doubt costs a search.
/// </remarks>
internal sealed class LayoutCheck(BitfieldStore store, string storeName, ILogger logger)
{
    private readonly List<(RecordLayout Layout, RecordLayout? Recorded)> _before = [];
    private readonly List<Doubt> _doubts = [];

    /// <summary>After a failure, it can be called again.</summary>
    public async Task EnsureAsync(RecordLayout layout, CancellationToken cancellationToken)
    {
        var recorded = await new StoredLayout(store, layout).FindAsync(cancellationToken).ConfigureAwait(false);
        _before.Add((layout, recorded));

        // The note comes first, so that a host that dies here leaves the search to the next.
        var notes = new MigrationNotes(store, layout, cancellationToken);
        if (recorded is null)
        {
            await notes.NoteDoubtAsync(earlier: null).ConfigureAwait(false);
        }

        await store.EnsureLayoutAsync(layout, cancellationToken).ConfigureAwait(false);
        if (recorded is null)
        {
            logger.LayoutFirstRecorded(layout.Name, storeName);
            _doubts.Add(new(layout, Earlier: null, IsNew: true));
            return;
        }

        foreach (var change in Layouts.Compare(recorded, layout))
        {
            logger.LayoutChanged(layout.Name, storeName, change.Message);
        }

        if (await notes.ReadDoubtAsync().ConfigureAwait(false) is (true, var earlier))
        {
            _doubts.Add(new(layout, earlier, IsNew: false));
        }
        else
        {
            logger.LayoutEnsured(layout.Name, storeName);
        }
    }

    /// <summary>It can take as long as a scan, and logs a failure instead of throwing it.</summary>
    /// <param name="starting">Is cancelled when the host goes on to start.</param>
    /// <param name="stopping">Is cancelled when the host stops.</param>
    public async Task SearchAsync(CancellationToken starting, CancellationToken stopping)
    {
        var search = new OldRecordSearch(store, _before, stopping);
        var afresh = _doubts.FindAll(doubt => doubt.IsNew);
        if (afresh is not [])
        {
            // A proxy may hang up at this question, which must not cut off another.
            Task asking = search.CanScanAsync();
            await asking.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }

        var withRecords = Task.WhenAll(afresh.Select(doubt => ReportUncheckedAsync(doubt.Layout, search, starting)));
        await ReportUnmigratedAsync(search, stopping).ConfigureAwait(false);
        await withRecords.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    private static async Task<RecordLayout?> FindEarlierAsync(Doubt doubt, OldRecordSearch search)
    {
        if (doubt.Earlier is not { } noted)
        {
            return await search.FindAsync(doubt.Layout).ConfigureAwait(false);
        }

        return await search.RemainsAsync(noted).ConfigureAwait(false) ? noted : null;
    }

    // Records that are found once the host has started may be its own, so this search ends then.
    private async Task ReportUncheckedAsync(RecordLayout layout, OldRecordSearch search, CancellationToken starting)
    {
        var isMigrated = await new MigrationNotes(store, layout, starting).IsMigratedAsync().ConfigureAwait(false);
        if (!isMigrated && await search.HasRecordsAsync(layout, starting).ConfigureAwait(false))
        {
            logger.LayoutRecordedOverRecords(layout.Name, storeName);
        }
    }

    private async Task ReportUnmigratedAsync(OldRecordSearch search, CancellationToken cancellationToken)
    {
        foreach (var doubt in _doubts)
        {
            try
            {
                await ReportAsync(doubt, search, cancellationToken).ConfigureAwait(false);
            }
            catch (Exception error) when (!cancellationToken.IsCancellationRequested)
            {
                logger.MigrationUnknown(error, doubt.Layout.Name, storeName);
            }
        }
    }

    private async Task ReportAsync(Doubt doubt, OldRecordSearch search, CancellationToken cancellationToken)
    {
        var layout = doubt.Layout;
        var notes = new MigrationNotes(store, layout, cancellationToken);
        var earlier = await notes.IsMigratedAsync().ConfigureAwait(false)
            ? null
            : await FindEarlierAsync(doubt, search).ConfigureAwait(false);
        if (earlier is null)
        {
            await notes.ClearDoubtAsync().ConfigureAwait(false);
            if (!doubt.IsNew)
            {
                logger.LayoutEnsured(layout.Name, storeName);
            }

            return;
        }

        logger.NotMigrated(layout.Name, layout.KeyTemplate, storeName, earlier.KeyTemplate, notes.DoubtKey.Name);
        if (doubt.Earlier is null)
        {
            await notes.NoteDoubtAsync(earlier).ConfigureAwait(false);
        }
    }

    /// <param name="Layout">The host's layout.</param>
    /// <param name="Earlier">What an earlier start has found; null if none has searched.</param>
    /// <param name="IsNew">Whether this start has recorded the layout.</param>
    private sealed record Doubt(RecordLayout Layout, RecordLayout? Earlier, bool IsNew);
}
