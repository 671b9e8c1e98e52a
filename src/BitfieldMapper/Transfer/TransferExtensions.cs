namespace BitfieldMapper;

/// <summary>Moves a repository's records to a stream, from one, or to another repository, in bounded memory.</summary>
public static class TransferExtensions
{
    /// <summary>
    /// Writes every record as a line of JSON, with its expiry, and returns how many. It is no
    /// snapshot: stop writers for one.
    /// </summary>
    /// <param name="repository">The records.</param>
    /// <param name="destination">Gets UTF-8, and is left open.</param>
    /// <param name="progress">Gets the number of records written so far.</param>
    /// <param name="cancellationToken">Stops the export.</param>
    public static async Task<long> ExportAsync(
        this BitfieldRepository repository,
        Stream destination,
        IProgress<long>? progress = null,
        CancellationToken cancellationToken = default
    )
    {
        ArgumentNullException.ThrowIfNull(repository);
        ArgumentNullException.ThrowIfNull(destination);
        return await Exporter
            .RunAsync(
                repository.Table,
                destination,
                TransferFormat.JsonLines,
                unreadableKey: null,
                progress,
                cancellationToken
            )
            .ConfigureAwait(false);
    }

    /// <summary>
    /// Writes a header and every record as a row of CSV, with its expiry, and returns how many. A cell that a
    /// spreadsheet would run or rewrite starts with an apostrophe. It is no snapshot: stop writers for one.
    /// </summary>
    /// <inheritdoc cref="ExportAsync" path="/param"/>
    public static async Task<long> ExportCsvAsync(
        this BitfieldRepository repository,
        Stream destination,
        IProgress<long>? progress = null,
        CancellationToken cancellationToken = default
    )
    {
        ArgumentNullException.ThrowIfNull(repository);
        ArgumentNullException.ThrowIfNull(destination);
        return await Exporter
            .RunAsync(
                repository.Table,
                destination,
                TransferFormat.Csv,
                unreadableKey: null,
                progress,
                cancellationToken
            )
            .ConfigureAwait(false);
    }

    /// <summary>
    /// Writes the records of an export, or of one JSON array, over any with the same ids.
    /// Returns how many; ones that have expired are left out.
    /// </summary>
    /// <remarks>
    /// A seekable stream is checked in full before the first write.
    /// Any other is checked as it is read, up to 32,768 records ahead of the writes.
    /// </remarks>
    /// <param name="repository">Where the records go.</param>
    /// <param name="source">UTF-8, UTF-16 or UTF-32. It is left open.</param>
    /// <param name="progress">Gets the number of records written so far.</param>
    /// <param name="cancellationToken">Stops the import, which is safe to run again.</param>
    /// <exception cref="BitfieldImportException">
    /// The input is not valid. The message gives the line and the cause.
    /// </exception>
    public static async Task<long> ImportAsync(
        this BitfieldRepository repository,
        Stream source,
        IProgress<long>? progress = null,
        CancellationToken cancellationToken = default
    )
    {
        ArgumentNullException.ThrowIfNull(repository);
        ArgumentNullException.ThrowIfNull(source);
        return await new Importer(repository.Table, source, TransferFormat.JsonLines)
            .RunAsync(progress, cancellationToken)
            .ConfigureAwait(false);
    }

    /// <summary>
    /// Writes the records of a CSV export, also as a spreadsheet has saved it, over any with the
    /// same ids. Returns how many; ones that have expired are left out.
    /// </summary>
    /// <inheritdoc cref="ImportAsync" path="/*[not(self::summary)]"/>
    public static async Task<long> ImportCsvAsync(
        this BitfieldRepository repository,
        Stream source,
        IProgress<long>? progress = null,
        CancellationToken cancellationToken = default
    )
    {
        ArgumentNullException.ThrowIfNull(repository);
        ArgumentNullException.ThrowIfNull(source);
        return await new Importer(repository.Table, source, TransferFormat.Csv)
            .RunAsync(progress, cancellationToken)
            .ConfigureAwait(false);
    }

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
