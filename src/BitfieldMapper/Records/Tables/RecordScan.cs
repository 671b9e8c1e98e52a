using System.Runtime.CompilerServices;

namespace BitfieldMapper;

/// <summary>Delivers every record that exists throughout once, in no particular order, or throws.</summary>
/// <remarks>It reads from the primary, because a replica may not have every record yet.</remarks>
internal sealed class RecordScan(RecordTable table, bool withExpiry)
{
    private const int RecordsPerGroup = 500;

    private readonly Placement _placement = table.Placement;
    private readonly StoreBackend _primary = table.Backend.Primary;

    /// <summary>
    /// Gets each key that starts and ends as the template's do, and holds no id. A key may come twice.
    /// </summary>
    public Action<string>? Unreadable { get; init; }

    /// <summary>Lets a record come twice, and so remembers none.</summary>
    public bool MayRepeat { get; init; }

    public int KeysPerStep { get; init; } = StoreBackend.KeysPerScanStep;

    /// <summary>When a key expires; null if it never does, or is missing.</summary>
    public static async Task<DateTimeOffset?> ExpiryOfAsync(
        BitfieldStore store,
        StoreKey key,
        CancellationToken cancellationToken
    )
    {
        var now = store.Time.GetUtcNow();
        var left = await store
            .Backend.Primary.SendAsync(new ReadTimeToLive(key), cancellationToken)
            .ConfigureAwait(false);
        return left > DateTimeOffset.MaxValue - now ? DateTimeOffset.MaxValue : now + left;
    }

    public async IAsyncEnumerable<StoredRecord[]> RunAsync([EnumeratorCancellation] CancellationToken cancellationToken)
    {
        var reader = new KeyReader(table.Store, _primary, cancellationToken);
        await foreach (var names in NamesAsync(cancellationToken).Chunk(table.KeysPerRead).ConfigureAwait(false))
        {
            var records = await table
                .Store.RetryAsync(() => ReadAsync(reader, names, cancellationToken), cancellationToken)
                .ConfigureAwait(false);
            foreach (var group in records.Chunk(RecordsPerGroup))
            {
                yield return group;
            }
        }

        await reader.ConfirmMissingAsync().ConfigureAwait(false);
    }

    /// <summary>The name of each key, once.</summary>
    public async IAsyncEnumerable<RecordId> NamesAsync([EnumeratorCancellation] CancellationToken cancellationToken)
    {
        if (_placement.AllNames is { } all)
        {
            foreach (var name in all)
            {
                yield return name;
            }

            yield break;
        }

        var template = _placement.Keys.Template;
        var seen = new SeenIds();
        await foreach (
            var key in _primary
                .ScanAsync([template.Head, template.Tail], KeysPerStep, cancellationToken)
                .ConfigureAwait(false)
        )
        {
            if (LibraryKeys.Include(key.AsSpan(table.Store.KeyPrefix.Length), table.Layout.Pattern))
            {
                continue;
            }

            if (!_placement.TryParseKey(key, out var name))
            {
                Unreadable?.Invoke(key);
            }
            else if (MayRepeat || seen.Add(name))
            {
                yield return name;
            }
        }
    }

    private async ValueTask<IEnumerable<StoredRecord>> ReadAsync(
        KeyReader reader,
        RecordId[] names,
        CancellationToken cancellationToken
    )
    {
        // Expiry is read first: a key that expired after its value was read would seem never to
        // expire.
        var keys = Array.ConvertAll(names, _placement.KeyOf);
        var expiries =
            withExpiry && _placement.GivesOwnKey
                ? await Task.WhenAll(keys.Select(key => ExpiryOfAsync(table.Store, key, cancellationToken)))
                    .ConfigureAwait(false)
                : new DateTimeOffset?[keys.Length];
        var values = await reader.ReadAsync(keys).ConfigureAwait(false);
        return Records(names, values, expiries);
    }

    private IEnumerable<StoredRecord> Records(RecordId[] names, StoredValues values, DateTimeOffset?[] expiries)
    {
        for (var i = 0; i < names.Length; i++)
        {
            // A key can be deleted between the listing and the read.
            if (values.ArrayAt(i) is not { } value)
            {
                continue;
            }

            foreach (var record in _placement.RecordsIn(names[i], value))
            {
                yield return record with
                {
                    ExpiresAt = expiries[i],
                };
            }
        }
    }
}
