namespace BitfieldMapper.Tool;

/// <summary>Runs work that writes to every record, and can stop with only some written.</summary>
/// <param name="doing">The bar's label, such as "Deleting".</param>
/// <param name="done">What may have become of some records, such as "deleted".</param>
/// <param name="repeat">Says whether a repeat is safe.</param>
internal sealed class Sweep(string doing, string done, string repeat) : IProgress<long>
{
    private IProgress<long>? _bar;

    /// <summary>Records are reported in groups, so more may have been written.</summary>
    public long Reached { get; private set; }

    public async Task<long> RunAsync(Func<IProgress<long>, Task<long>> work, CancellationToken cancellationToken)
    {
        try
        {
            return await Terminal.WithProgressAsync(doing, total: null, bar =>
            {
                _bar = bar;

                // Ctrl+C leaves two seconds, which a slow server must not use up.
                return work(this).WaitAsync(cancellationToken);
            });
        }
        catch (Exception error) when (error is not BitfieldMigrationException)
        {
            // A finish that finds values in both places has reached every record.
            var when =
                Reached == 0
                    ? "before its first group of records was complete"
                    : $"after reaching at least {Summary.Records(Reached)}";
            Terminal.Warn($"The run ended {when}. Some records may have been {done}, and others not. {repeat}");
            throw;
        }
    }

    public void Report(long value)
    {
        Reached = value;
        _bar?.Report(value);
    }
}
