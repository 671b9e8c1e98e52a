using Microsoft.Extensions.Logging;

namespace BitfieldMapper;

/// <summary>Ensures one store's layouts at start-up, and logs what is known of each.</summary>
/// <remarks>
/// A layout is in doubt from when it is first recorded until a migration to it has completed, or a
/// search finds no earlier records. Only a layout in doubt costs a search.
/// </remarks>
internal sealed class LayoutCheck(BitfieldStore store, RecordLayout[] layouts, string storeName, ILogger logger)
{
    private readonly List<(RecordLayout Layout, RecordLayout? Recorded)> _before = [];
    private readonly List<Doubt> _doubts = [];

    public async Task EnsureAsync(CancellationToken cancellationToken)
    {
        foreach (var layout in layouts)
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
                continue;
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
    }

    /// <summary>It can take as long as a scan, and logs a failure instead of throwing it.</summary>
    public async Task ReportUnmigratedAsync(CancellationToken cancellationToken)
    {
        var search = new OldRecordSearch(store, _before, cancellationToken);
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

    private static async Task<RecordLayout?> FindEarlierAsync(Doubt doubt, OldRecordSearch search)
    {
        if (doubt.Earlier is not { } noted)
        {
            return await search.FindAsync(doubt.Layout).ConfigureAwait(false);
        }

        return await search.RemainsAsync(noted).ConfigureAwait(false) ? noted : null;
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
