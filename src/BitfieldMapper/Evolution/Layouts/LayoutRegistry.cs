using System.Runtime.CompilerServices;
using System.Text;

namespace BitfieldMapper;

/// <summary>The layouts recorded in a store: one key for each key template, and one for its rules.</summary>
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
        await ReopenUndoneMovesAsync(store, layout, cancellationToken).ConfigureAwait(false);
        var bare = RecordedRules.Without(layout);
        var isNew = false;
        await ChangeAsync(store, layout, Merge, cancellationToken).ConfigureAwait(false);
        if (merge || isNew)
        {
            await RecordRulesAsync(store.Backend.Primary, RulesKey(store.KeyPrefix, layout), layout, cancellationToken)
                .ConfigureAwait(false);
        }

        RecordLayout? Merge(RecordLayout? recorded)
        {
            isNew = recorded is null;
            if (recorded is null)
            {
                return bare.With(bare.Fields.Select(RecordedMoves.Begin), bare.Retired);
            }

            var comparison = new LayoutComparison(recorded, bare);
            ThrowIfBreaking(KeyOf(store, layout), comparison);
            return merge && comparison.Changes is not [] ? comparison.Merge() : null;
        }
    }

    /// <summary>
    /// Records a move as unfinished again if a node has gone back to before its finish. The layout is
    /// then what it would be if all the data had gone back together.
    /// </summary>
    public static async Task ReopenUndoneMovesAsync(
        BitfieldStore store,
        RecordLayout layout,
        CancellationToken cancellationToken
    )
    {
        var key = KeyOf(store, layout);
        if (
            await store.Backend.Primary.ReadAsync(key, range: null, cancellationToken).ConfigureAwait(false)
            is not { } bytes
        )
        {
            return;
        }

        var marks = new FinishMarks(store, layout, cancellationToken);
        var lost = await marks.FindLostAsync(Decode(key, bytes).Recorded, isSample: false).ConfigureAwait(false);
        if (lost is [])
        {
            return;
        }

        var moves = Array.ConvertAll(lost, FinishMarks.MoveOf);
        var home = await marks.HomeKeyAsync().ConfigureAwait(false);
        await ChangeAsync(store, layout, Reopen, cancellationToken).ConfigureAwait(false);
        await marks.WithdrawAsync(lost).ConfigureAwait(false);

        RecordLayout? Reopen(RecordLayout? recorded) =>
            recorded is null ? null : RecordedMoves.Reopen(recorded, moves, home);
    }

    /// <summary>Replaces what is recorded for a layout's keys, atomically.</summary>
    /// <param name="store">The store.</param>
    /// <param name="layout">Names the keys.</param>
    /// <param name="change">
    /// Gets the recorded layout, or null for none, and returns the next, or null to keep it. It
    /// runs again if another build records its layout meanwhile.
    /// </param>
    /// <param name="cancellationToken">Ends the wait.</param>
    public static async Task ChangeAsync(
        BitfieldStore store,
        RecordLayout layout,
        Func<RecordLayout?, RecordLayout?> change,
        CancellationToken cancellationToken
    )
    {
        var backend = store.Backend.Primary;
        var key = KeyOf(store, layout);
        var isRecorded = false;
        while (!isRecorded)
        {
            var bytes = await backend.ReadAsync(key, range: null, cancellationToken).ConfigureAwait(false);
            var (stored, recorded) = bytes is null ? default : Decode(key, bytes);
            if (change(recorded) is not { } next)
            {
                return;
            }

            var wanted = Encode(next, stored);
            isRecorded =
                wanted.SequenceEqual(bytes)
                || await backend.SendAsync(new SwapValue(key, bytes, wanted), cancellationToken).ConfigureAwait(false);
        }
    }

    /// <summary>What is recorded for a layout's keys, with its rules; null for nothing.</summary>
    public static Task<RecordLayout?> FindAsync(
        BitfieldStore store,
        RecordLayout layout,
        CancellationToken cancellationToken
    ) => ReadWithRulesAsync(store, store.KeyPrefix + NameOf(layout), cancellationToken);

    /// <summary>
    /// Every layout recorded under the store's prefix or a longer one, with its rules and the rest of its prefix.
    /// </summary>
    public static async IAsyncEnumerable<(string Prefix, RecordLayout Layout)> ListAsync(
        BitfieldStore store,
        Action<BitfieldException> unreadable,
        [EnumeratorCancellation] CancellationToken cancellationToken
    )
    {
        var names = store.Backend.ScanAsync([store.KeyPrefix, Marker, ""], cancellationToken).Distinct();
        await foreach (var name in names.ConfigureAwait(false))
        {
            RecordLayout? layout = null;
            try
            {
                layout = await ReadWithRulesAsync(store, name, cancellationToken).ConfigureAwait(false);
            }
            catch (BitfieldException error) when (error is BitfieldLayoutException or BitfieldKeyTypeException)
            {
                unreadable(error);
            }

            if (layout is not null)
            {
                yield return (name[store.KeyPrefix.Length..^NameOf(layout).Length], layout);
            }
        }
    }

    public static StoreKey KeyOf(BitfieldStore store, RecordLayout layout) =>
        new(store.KeyPrefix + NameOf(layout), layout.Name);

    private static async Task<RecordLayout?> ReadWithRulesAsync(
        BitfieldStore store,
        string name,
        CancellationToken cancellationToken
    )
    {
        var bare = await ReadAsync(new(name)).ConfigureAwait(false);
        if (bare is null || !name.AsSpan(store.KeyPrefix.Length).EndsWith(NameOf(bare), StringComparison.Ordinal))
        {
            return null;
        }

        var ruled = await ReadAsync(RulesKey(name[..^NameOf(bare).Length], bare)).ConfigureAwait(false);
        return ruled is null ? bare : RecordedRules.Join(bare, ruled);

        async Task<RecordLayout?> ReadAsync(StoreKey key)
        {
            var recorded = await store
                .Backend.Primary.ReadAsync(key, range: null, cancellationToken)
                .ConfigureAwait(false);
            return recorded is null ? null : Decode(key, recorded).Recorded;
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
        var wanted = RecordedRules.AnyIn(layout) ? Encode(layout, replaces: null) : null;
        var recorded = await backend.ReadAsync(key, range: null, cancellationToken).ConfigureAwait(false);
        if (recorded.AsSpan().SequenceEqual(wanted))
        {
            return;
        }

        if (wanted is null)
        {
            await backend.SendAsync(new DeleteString(key), cancellationToken).ConfigureAwait(false);
        }
        else
        {
            var swap = new SwapValue(key, recorded, wanted) { MayOverwrite = true };
            await backend.SendAsync(swap, cancellationToken).ConfigureAwait(false);
        }
    }

    // Without the placeholder's name, because "s:{id}" and "s:{page}" are the same keys.
    private static string NameOf(RecordLayout layout) => $"{Marker}{layout.Pattern}";

    private static StoreKey RulesKey(string prefix, RecordLayout layout) =>
        new($"{prefix}{RulesMarker}{layout.Pattern}", layout.Name);

    private static byte[] Encode(RecordLayout layout, RecordLayout? replaces) =>
        Encoding.UTF8.GetBytes(LayoutJson.Write(Reservations.Hide(layout, replaces)));

    /// <summary>The layout as it is stored, and the one that it stands for.</summary>
    private static (RecordLayout Stored, RecordLayout Recorded) Decode(StoreKey key, byte[] bytes)
    {
        try
        {
            var stored = LayoutJson.Read(Encoding.UTF8.GetString(bytes));
            return (stored, Reservations.Reveal(stored));
        }
        catch (Exception error) when (error is FormatException or ArgumentException)
        {
            throw new BitfieldLayoutException($"The {key} cannot be read. {error.Message}", [], error);
        }
    }

    private static void ThrowIfBreaking(StoreKey key, LayoutComparison comparison)
    {
        if (comparison.Changes.Where(change => change.IsBreaking).ToList() is [_, ..] breaking)
        {
            List<string> lines =
            [
                $"{UserText.Escape(key.Owner!)} would misread its stored data:",
                .. breaking.Select(change => $"- {change.Message}"),
            ];

            // A move's own message has the next step, and its stage would go with the key.
            if (!comparison.IsOutOfOrder)
            {
                lines.Add(
                    $"Undo the change, move the field one deploy at a time, or migrate to a new key template. If no data is stored, delete {UserText.Quote(key.Name)}."
                );
            }

            throw new BitfieldLayoutException(string.Join('\n', lines), breaking);
        }
    }
}
