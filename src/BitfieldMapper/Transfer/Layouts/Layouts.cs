namespace BitfieldMapper;

/// <summary>Keeps a layout beside its data, because packed bits carry no names.</summary>
public static class Layouts
{
    /// <summary>
    /// The layout as JSON, with enough in it for a program in another language to read the data.
    /// </summary>
    public static string ToJson(this RecordLayout layout)
    {
        ArgumentNullException.ThrowIfNull(layout);
        return LayoutJson.Write(layout);
    }

    /// <summary>Reads what <see cref="ToJson"/> wrote.</summary>
    /// <exception cref="FormatException">
    /// The text is not a valid layout, or is of a later format version.
    /// </exception>
    public static RecordLayout FromJson(string json)
    {
        ArgumentNullException.ThrowIfNull(json);
        return LayoutJson.Read(json);
    }

    /// <summary>
    /// What changes when data stored with one layout is used with another. Empty where they are the
    /// same.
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
        await LayoutRegistry
            .EnsureAsync(repository.Store, repository.Layout, merge: true, cancellationToken)
            .ConfigureAwait(false);
    }
}
