using System.Runtime.CompilerServices;
using System.Text;

namespace BitfieldMapper;

/// <summary>
/// The layouts recorded in a store: one key for each key template, and one for its rules.
/// </summary>
internal static class LayoutRegistry
{
    private const string Marker = "bitfield:layout:";
    private const string RulesMarker = "bitfield:rules:";

    /// <summary>
    /// Records a layout where there is none, and else checks it. Without <paramref name="merge"/>,
    /// a recorded one stays as it is.
    /// </summary>
    public static async Task EnsureAsync(
        BitfieldStore store,
        RecordLayout layout,
        bool merge,
        CancellationToken cancellationToken
    )
    {
        var backend = store.Backend.Primary;
        var key = new StoreKey(store.KeyPrefix + NameOf(layout), layout.Name);
        var bare = RecordedRules.Without(layout);

        // A lost race means that another build has recorded its layout meanwhile, so the check runs
        // again against that.
        var isRecorded = false;
        while (!isRecorded)
        {
            var recorded = await backend
                .ReadAsync(key, range: null, cancellationToken)
                .ConfigureAwait(false);
            if (recorded is null)
            {
                isRecorded = await backend
                    .TryCreateAsync(key, Encode(bare), Expiry.Keep, cancellationToken)
                    .ConfigureAwait(false);
                continue;
            }

            var comparison = new LayoutComparison(Decode(key, recorded), bare);
            ThrowIfBreaking(key, comparison);
            if (!merge)
            {
                return;
            }

            isRecorded =
                comparison.Changes is []
                || await TryReplaceAsync(
                        backend,
                        key,
                        recorded,
                        Encode(comparison.Merge()),
                        cancellationToken
                    )
                    .ConfigureAwait(false);
        }

        await RecordRulesAsync(
                backend,
                RulesKey(store.KeyPrefix, layout),
                layout,
                cancellationToken
            )
            .ConfigureAwait(false);
    }

    /// <summary>What is recorded for a layout's keys, with its rules; null for nothing.</summary>
    public static Task<RecordLayout?> FindAsync(
        BitfieldStore store,
        RecordLayout layout,
        CancellationToken cancellationToken
    ) => ReadWithRulesAsync(store, store.KeyPrefix + NameOf(layout), cancellationToken);

    /// <summary>
    /// Every layout recorded under the store's prefix or a longer one, with its rules and the rest
    /// of its prefix.
    /// </summary>
    public static async IAsyncEnumerable<(string Prefix, RecordLayout Layout)> ListAsync(
        BitfieldStore store,
        Action<BitfieldException> unreadable,
        [EnumeratorCancellation] CancellationToken cancellationToken
    )
    {
        var names = store
            .Backend.ScanAsync([store.KeyPrefix, Marker, ""], cancellationToken)
            .Distinct();
        await foreach (var name in names.ConfigureAwait(false))
        {
            RecordLayout? layout = null;
            try
            {
                layout = await ReadWithRulesAsync(store, name, cancellationToken)
                    .ConfigureAwait(false);
            }
            catch (BitfieldException error)
                when (error is BitfieldLayoutException or BitfieldKeyTypeException)
            {
                unreadable(error);
            }

            if (layout is not null)
            {
                yield return (name[store.KeyPrefix.Length..^NameOf(layout).Length], layout);
            }
        }
    }

    private static async Task<RecordLayout?> ReadWithRulesAsync(
        BitfieldStore store,
        string name,
        CancellationToken cancellationToken
    )
    {
        var bare = await ReadAsync(new(name)).ConfigureAwait(false);
        if (
            bare is null
            || !name.AsSpan(store.KeyPrefix.Length).EndsWith(NameOf(bare), StringComparison.Ordinal)
        )
        {
            return null;
        }

        var ruled = await ReadAsync(RulesKey(name[..^NameOf(bare).Length], bare))
            .ConfigureAwait(false);
        return ruled is null ? bare : RecordedRules.Join(bare, ruled);

        async Task<RecordLayout?> ReadAsync(StoreKey key)
        {
            var recorded = await store
                .Backend.Primary.ReadAsync(key, range: null, cancellationToken)
                .ConfigureAwait(false);
            return recorded is null ? null : Decode(key, recorded);
        }
    }

    // The build that started last decides, as it does for an overflow policy.
    private static async Task RecordRulesAsync(
        StoreBackend backend,
        StoreKey key,
        RecordLayout layout,
        CancellationToken cancellationToken
    )
    {
        var wanted = RecordedRules.AnyIn(layout) ? Encode(layout) : null;
        var recorded = await backend
            .ReadAsync(key, range: null, cancellationToken)
            .ConfigureAwait(false);
        if (recorded.AsSpan().SequenceEqual(wanted))
        {
            return;
        }

        if (wanted is null)
        {
            await backend
                .SendAsync(new DeleteKey(key, OnlyString: true), cancellationToken)
                .ConfigureAwait(false);
        }
        else
        {
            await backend
                .SendAsync(new WriteKey(key, wanted), cancellationToken)
                .ConfigureAwait(false);
        }
    }

    private static async Task<bool> TryReplaceAsync(
        StoreBackend backend,
        StoreKey key,
        byte[] recorded,
        byte[] merged,
        CancellationToken cancellationToken
    )
    {
        // JSON has no zero byte, so expecting one proves that the value ends there.
        var swap = new Change
        {
            Length = recorded.Length + 1,
            Expected = [.. recorded, 0],
            Bytes = merged,
            ReplacesValue = true,
        };
        var outcome = await backend
            .RunAsync(new(key, 0, swap), cancellationToken)
            .ConfigureAwait(false);
        return outcome.Applied;
    }

    // Without the placeholder's name, because "s:{id}" and "s:{page}" are the same keys.
    private static string NameOf(RecordLayout layout) => $"{Marker}{layout.Pattern}";

    private static StoreKey RulesKey(string prefix, RecordLayout layout) =>
        new($"{prefix}{RulesMarker}{layout.Pattern}", layout.Name);

    private static byte[] Encode(RecordLayout layout) =>
        Encoding.UTF8.GetBytes(LayoutJson.Write(layout));

    private static RecordLayout Decode(StoreKey key, byte[] recorded)
    {
        try
        {
            return LayoutJson.Read(Encoding.UTF8.GetString(recorded));
        }
        catch (FormatException error)
        {
            throw new BitfieldLayoutException(
                $"The {key} cannot be read. {error.Message}",
                [],
                error
            );
        }
    }

    private static void ThrowIfBreaking(StoreKey key, LayoutComparison comparison)
    {
        if (comparison.Changes.Where(change => change.IsBreaking).ToList() is [_, ..] breaking)
        {
            string[] lines =
            [
                $"{UserText.Escape(key.Owner!)} would misread its stored data:",
                .. breaking.Select(change => $"- {change.Message}"),
                $"Undo the change, or migrate to a new key template. If no data is stored, delete {UserText.Quote(key.Name)}.",
            ];
            throw new BitfieldLayoutException(string.Join('\n', lines), breaking);
        }
    }
}
