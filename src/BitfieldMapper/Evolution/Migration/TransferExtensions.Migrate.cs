namespace BitfieldMapper;

public static partial class TransferExtensions
{
    /// <summary>
    /// Copies every record to a repository with another key template, and returns how many. Stop
    /// all writers first. The source is left as it is, expiry is kept unless the target is packed,
    /// and a run that was cut off is safe to repeat.
    /// </summary>
    /// <remarks>
    /// An exactly-once token that is live on a source record throws
    /// <see cref="BitfieldTokenException"/> on the target's, for the rest of its life. That needs
    /// SCAN: pages with a MaxId that are migrated through a proxy leave their tokens behind.
    /// </remarks>
    /// <param name="source">The old records.</param>
    /// <param name="target">Where the new ones go, under the same ids.</param>
    /// <param name="convert">
    /// Makes a new record from an old one. It runs twice for each: all are checked before the first is written.
    /// </param>
    /// <param name="progress">Gets the number of records written so far.</param>
    /// <param name="cancellationToken">Stops the migration.</param>
    /// <exception cref="BitfieldMigrationException">
    /// Some records cannot be converted or do not fit. Nothing was written.
    /// </exception>
    public static async Task<long> MigrateAsync<TSource, TTarget>(
        this BitfieldRepository<TSource> source,
        BitfieldRepository<TTarget> target,
        Func<TSource, TTarget> convert,
        IProgress<long>? progress = null,
        CancellationToken cancellationToken = default
    )
    {
        ArgumentNullException.ThrowIfNull(source);
        ArgumentNullException.ThrowIfNull(target);
        ArgumentNullException.ThrowIfNull(convert);
        source.Table.RequireAllRecords("A migration");
        target.Table.RequireAllRecords("A migration");

        // Two stores may be one server, so this holds whatever the stores.
        if (source.Table.Placement.Keys.Template.Overlaps(target.Table.Placement.Keys.Template))
        {
            throw new ArgumentException(
                $"The target's keys {UserText.Quote(target.Layout.KeyTemplate)} can be the source's keys "
                    + $"{UserText.Quote(source.Layout.KeyTemplate)}. Give the target another key template or prefix.",
                nameof(target)
            );
        }

        return await new Migration<TSource, TTarget>(source, target, convert)
            .RunAsync(progress, cancellationToken)
            .ConfigureAwait(false);
    }
}
