namespace BitfieldMapper;

/// <summary>Moves a repository's records to a stream, from one, or to another repository, in bounded memory.</summary>
public static partial class TransferExtensions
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
}
