using System.Runtime.CompilerServices;
using System.Text;

namespace BitfieldMapper;

/// <summary>The layouts recorded in a store: one key for each key template.</summary>
internal static class LayoutRegistry
{
    private const string Marker = "bitfield:layout:";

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

        // A lost race means that another build has recorded its layout meanwhile, so the check runs
        // again against that.
        while (true)
        {
            if (
                await backend.ReadAsync(key, range: null, cancellationToken).ConfigureAwait(false)
                is not { } recorded
            )
            {
                if (
                    await backend
                        .TryCreateAsync(key, Encode(layout), Expiry.Keep, cancellationToken)
                        .ConfigureAwait(false)
                )
                {
                    return;
                }

                continue;
            }

            var comparison = new LayoutComparison(Decode(key, recorded), layout);
            ThrowIfBreaking(key, comparison);
            if (
                !merge
                || comparison.Changes is []
                || await TryReplaceAsync(
                        backend,
                        key,
                        recorded,
                        Encode(comparison.Merge()),
                        cancellationToken
                    )
                    .ConfigureAwait(false)
            )
            {
                return;
            }
        }
    }

    /// <summary>
    /// Every layout recorded under the store's prefix or a longer one, with the rest of its prefix.
    /// </summary>
    public static async IAsyncEnumerable<(string Prefix, RecordLayout Layout)> ListAsync(
        BitfieldStore store,
        Action<BitfieldException> unreadable,
        [EnumeratorCancellation] CancellationToken cancellationToken
    )
    {
        await foreach (
            var name in store
                .Backend.Keys.ScanAsync([store.KeyPrefix, Marker, ""], cancellationToken)
                .Distinct()
                .ConfigureAwait(false)
        )
        {
            RecordLayout? layout = null;
            try
            {
                layout = await store
                    .Backend.ReadAsync(new(name), range: null, cancellationToken)
                    .ConfigureAwait(false)
                    is { } recorded
                    ? Decode(new(name), recorded)
                    : null;
            }
            catch (BitfieldException error)
                when (error is BitfieldLayoutException or BitfieldKeyTypeException)
            {
                unreadable(error);
            }

            if (
                layout is not null
                && name.AsSpan(store.KeyPrefix.Length)
                    .EndsWith(NameOf(layout), StringComparison.Ordinal)
            )
            {
                yield return (name[store.KeyPrefix.Length..^NameOf(layout).Length], layout);
            }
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
