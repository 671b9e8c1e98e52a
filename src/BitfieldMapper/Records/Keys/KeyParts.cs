namespace BitfieldMapper;

/// <summary>Finds the values that a key template's parts have in a store.</summary>
public static class KeyParts
{
    /// <summary>
    /// Each combination of parts that has a key, in order. It walks the whole keyspace, as a scan does.
    /// </summary>
    /// <returns>For each combination, the values in the template's order.</returns>
    public static async Task<IReadOnlyList<IReadOnlyList<RecordId>>> ListPartsAsync(
        this BitfieldStore store,
        RecordLayout layout,
        CancellationToken cancellationToken = default
    )
    {
        ArgumentNullException.ThrowIfNull(store);
        ArgumentNullException.ThrowIfNull(layout);
        var pattern = layout.Pattern;
        string[] texts = [store.KeyPrefix + pattern.Texts[0], .. pattern.Texts.Skip(1)];
        var found = new SortedSet<RecordId[]>(Comparer<RecordId[]>.Create(Compare));
        await foreach (var key in store.Backend.Primary.ScanAsync(texts, cancellationToken).ConfigureAwait(false))
        {
            if (
                key.StartsWith(store.KeyPrefix, StringComparison.Ordinal)
                && PartsOf(layout, key[store.KeyPrefix.Length..]) is { } parts
            )
            {
                found.Add(parts);
            }
        }

        return [.. found];
    }

    private static RecordId[]? PartsOf(RecordLayout layout, string key)
    {
        if (LibraryKeys.Include(key, layout.Pattern) || layout.Pattern.Match(key) is not { } encoded)
        {
            return null;
        }

        RecordId[] parts =
        [
            .. encoded
                .Where((_, position) => position != layout.Pattern.IdPosition)
                .Select(KeyFormat.Decode)
                .OfType<RecordId>(),
        ];
        var isRecord =
            parts.Length == layout.Pattern.Parts.Count
            && Placement.For(layout, prefix: "", parts).TryParseKey(key, out _);
        return isRecord ? parts : null;
    }

    private static int Compare(RecordId[] left, RecordId[] right) =>
        left.Zip(right, RecordId.Order.Compare).FirstOrDefault(order => order != 0);
}
