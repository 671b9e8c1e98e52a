namespace BitfieldMapper;

/// <summary>What a host's saver and its sweeper share for one record, and what its health check reads.</summary>
internal sealed class SaveState(RecordTable table, TimeSpan every)
{
    private static readonly TimeSpan LeastAgeToReport = TimeSpan.FromMinutes(1);

    public RecordTable Table => table;

    public UnsavedKeys Unsaved { get; } = table.Source!.Unsaved ??= new();

    /// <summary>Why the latest save left records unsaved; null if it left none.</summary>
    public Exception? SaveError { get; set; }

    public Exception? SweepError { get; set; }

    /// <summary>The age of the oldest unsaved write that this process knows of.</summary>
    public TimeSpan Age => TimeSpan.FromMilliseconds(Math.Max(0, table.Store.Now - Unsaved.Oldest ?? 0));

    public IEnumerable<string> Problems()
    {
        var age = Age;
        if (age > LeastAgeToReport && age > 3 * every)
        {
            yield return FormattableString.Invariant(
                $"A write of {table.Layout.Name} has been unsaved for {age.TotalSeconds:0} s, and only Redis has it."
            );
        }

        if (SweepError is not null)
        {
            yield return $"The search for other processes' unsaved {table.Layout.Name} records failed.";
        }
    }
}
