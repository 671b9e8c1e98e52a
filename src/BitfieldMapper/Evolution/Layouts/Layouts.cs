namespace BitfieldMapper;

/// <summary>Keeps a layout beside its data, because packed bits carry no names.</summary>
public static class Layouts
{
    /// <summary>The layout as JSON, with enough in it for a program in another language to read the data.</summary>
    public static string ToJson(this RecordLayout layout)
    {
        ArgumentNullException.ThrowIfNull(layout);
        return LayoutJson.Write(layout);
    }

    /// <summary>Reads what <see cref="ToJson"/> wrote.</summary>
    /// <exception cref="FormatException">The text is not a valid layout, or is of a later format version.</exception>
    public static RecordLayout FromJson(string json)
    {
        ArgumentNullException.ThrowIfNull(json);
        return LayoutJson.Read(json);
    }

    /// <summary>
    /// What changes when data stored with one layout is used with another. Empty where they are the same.
    /// </summary>
    public static IReadOnlyList<LayoutChange> Compare(RecordLayout before, RecordLayout after)
    {
        ArgumentNullException.ThrowIfNull(before);
        ArgumentNullException.ThrowIfNull(after);
        return new LayoutComparison(before, after).Changes;
    }

    /// <summary>
    /// Records the layout in the store, or checks it against the recorded one and merges safe
    /// changes atomically. Call it at start-up.
    /// </summary>
    /// <exception cref="BitfieldLayoutException">A change is breaking.</exception>
    public static async Task EnsureLayoutAsync(
        this BitfieldRepository repository,
        CancellationToken cancellationToken = default
    )
    {
        ArgumentNullException.ThrowIfNull(repository);
        await repository.Store.EnsureLayoutAsync(repository.Layout, cancellationToken).ConfigureAwait(false);
    }

    /// <summary>
    /// The same without a repository, as suits a template with parts: one layout covers all their values.
    /// </summary>
    /// <exception cref="BitfieldLayoutException">A change is breaking.</exception>
    public static async Task EnsureLayoutAsync(
        this BitfieldStore store,
        RecordLayout layout,
        CancellationToken cancellationToken = default
    )
    {
        ArgumentNullException.ThrowIfNull(store);
        ArgumentNullException.ThrowIfNull(layout);
        await LayoutRegistry.EnsureAsync(store, layout, merge: true, cancellationToken).ConfigureAwait(false);
    }
}
