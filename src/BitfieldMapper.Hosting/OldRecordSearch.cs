namespace BitfieldMapper;

/// <summary>Looks in one store for records that a changed key template has left behind.</summary>
/// <param name="store">The store.</param>
/// <param name="hosted">The host's layouts, each with what was recorded before this start.</param>
/// <param name="cancellationToken">Ends the search.</param>
internal sealed class OldRecordSearch(
    BitfieldStore store,
    IReadOnlyList<(RecordLayout Layout, RecordLayout? Recorded)> hosted,
    CancellationToken cancellationToken
)
{
    private Task<bool>? _canScan;
    private List<RecordLayout>? _listed;

    /// <summary>An earlier version of the layout that still has records; null for none.</summary>
    public async Task<RecordLayout?> FindAsync(RecordLayout layout)
    {
        // These take a few reads, and are all that can be found without SCAN. A record that was
        // renamed in this build still has its first name in what was recorded.
        var near = hosted.Select(known => known.Recorded ?? known.Layout).ToList();
        near.AddRange(await GuessAsync(layout).ConfigureAwait(false));
        if (await ChooseAsync(near, layout).ConfigureAwait(false) is { } found)
        {
            return found;
        }

        if (!await CanScanAsync().ConfigureAwait(false))
        {
            return null;
        }

        _listed ??= await LayoutRegistry
            .ListAsync(store, unreadable: _ => { }, cancellationToken)
            .Where(listed => listed.Prefix == "")
            .Select(listed => listed.Layout)
            .ToListAsync(cancellationToken)
            .ConfigureAwait(false);
        var far = _listed.ExceptBy(near.Select(old => old.Pattern), old => old.Pattern);
        return await ChooseAsync(far, layout).ConfigureAwait(false);
    }

    /// <summary>Whether a layout is still recorded, and still has records.</summary>
    public async Task<bool> RemainsAsync(RecordLayout old) =>
        await new StoredLayout(store, old).FindAsync(cancellationToken).ConfigureAwait(false) is not null
        && await HasRecordsAsync(old, cancellationToken).ConfigureAwait(false);

    public Task<bool> CanScanAsync() => _canScan ??= TryScanAsync();

    /// <summary>Scans as far as the first key of a layout.</summary>
    public async Task<bool> HasRecordsAsync(RecordLayout layout, CancellationToken scanToken)
    {
        var pattern = layout.Pattern;
        if (!await CanScanAsync().ConfigureAwait(false))
        {
            // The only sign left is that an earlier start has recorded it.
            return !hosted.Any(known => known.Recorded is null && known.Layout.Pattern.Equals(pattern));
        }

        var prefix = store.KeyPrefix;
        return await store
            .Backend.Primary.ScanAsync([prefix + pattern.Texts[0], .. pattern.Texts.Skip(1)], scanToken)
            .Select(key => key[prefix.Length..])
            .AnyAsync(key => !LibraryKeys.Include(key, pattern) && pattern.Match(key) is not null, scanToken)
            .ConfigureAwait(false);
    }

    private async Task<IEnumerable<RecordLayout>> GuessAsync(RecordLayout layout)
    {
        var guesses = Lineage
            .EarlierTemplatesOf(layout)
            .Select(template => WithTemplate(layout, template))
            .OfType<RecordLayout>()
            .Select(guess => new StoredLayout(store, guess).FindAsync(cancellationToken));
        return (await Task.WhenAll(guesses).ConfigureAwait(false)).OfType<RecordLayout>();
    }

    /// <summary>Null for a template that is not valid, as when two placeholders now meet.</summary>
    private static RecordLayout? WithTemplate(RecordLayout layout, string template)
    {
        try
        {
            return new(layout.Name, template, layout.Size, layout.RecordsPerKey, [.. layout.Fields]);
        }
        catch (ArgumentException)
        {
            return null;
        }
    }

    private async Task<RecordLayout?> ChooseAsync(IEnumerable<RecordLayout> candidates, RecordLayout layout)
    {
        // The latest comes first, because the records of those before it were migrated to it.
        var earlier = candidates
            .DistinctBy(old => old.Pattern)
            .Where(old => IsEarlier(old, layout))
            .OrderByDescending(Lineage.VersionOf);
        foreach (var old in earlier)
        {
            if (await HasRecordsAsync(old, cancellationToken).ConfigureAwait(false))
            {
                return old;
            }
        }

        return null;
    }

    private bool IsEarlier(RecordLayout old, RecordLayout layout)
    {
        // Two of the host's records with one name are types from different namespaces. This also
        // rules out the layout itself.
        var isNamesake = hosted.Any(known =>
            known.Layout.Name == layout.Name && known.Layout.Pattern.Equals(old.Pattern)
        );
        return Lineage.HasEarlierTemplate(old, layout) || (!isNamesake && Lineage.HasEarlierName(old, layout));
    }

    private async Task<bool> TryScanAsync()
    {
        try
        {
            return await store
                .Backend.Primary.SendAsync(new TryScan(new(store.KeyPrefix + "*")), cancellationToken)
                .ConfigureAwait(false);
        }
        catch (BitfieldConnectionException)
        {
            // Some proxies hang up on SCAN, or answer with an error of their own.
            return false;
        }
    }
}
