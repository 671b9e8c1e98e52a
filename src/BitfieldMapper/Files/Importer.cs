using System.Runtime.CompilerServices;

namespace BitfieldMapper;

internal sealed class Importer(RecordTable table, Stream source, TransferFormat format)
{
    /// <summary>Checks a seekable stream in full before the first write.</summary>
    public async Task<long> RunAsync(IProgress<long>? progress, CancellationToken cancellationToken)
    {
        if (source.CanSeek)
        {
            await ValidateAsync(cancellationToken).ConfigureAwait(false);
        }

        return await WriteAsync(progress, cancellationToken).ConfigureAwait(false);
    }

    /// <summary>
    /// Reads a seekable stream to its end without a write, rewinds it, and returns the number of records.
    /// </summary>
    public async Task<long> ValidateAsync(CancellationToken cancellationToken)
    {
        var start = source.Position;
        var count = await ReadAsync(cancellationToken).LongCountAsync(cancellationToken).ConfigureAwait(false);
        source.Position = start;
        return count;
    }

    public Task<long> WriteAsync(IProgress<long>? progress, CancellationToken cancellationToken) =>
        new BulkWriter(table, cancellationToken).RestoreAsync(ReadAsync(cancellationToken), progress);

    public async IAsyncEnumerable<StoredRecord> ReadAsync([EnumeratorCancellation] CancellationToken cancellationToken)
    {
        table.RequireAllRecords("An import");
        var seen = new SeenIds();
        var writer = new BulkWriter(table, cancellationToken);
        using var text = await TextInput.AsUtf8Async(source, cancellationToken).ConfigureAwait(false);
        var records =
            format == TransferFormat.Csv
                ? new CsvParser(table).ReadAsync(text, cancellationToken)
                : ReadJsonAsync(text, cancellationToken);
        await foreach (var (record, line) in records.ConfigureAwait(false))
        {
            if (!seen.Add(record.Id))
            {
                throw new BitfieldImportException(
                    line,
                    $"The id {UserText.Quote(record.Id.ToString())} is a duplicate."
                );
            }

            try
            {
                await writer.CheckRestoreAsync(record).ConfigureAwait(false);
            }
            catch (ArgumentOutOfRangeException error)
            {
                throw new BitfieldImportException(line, error.Message);
            }

            yield return record;
        }
    }

    private async IAsyncEnumerable<(StoredRecord Record, long Line)> ReadJsonAsync(
        Stream text,
        [EnumeratorCancellation] CancellationToken cancellationToken
    )
    {
        var parser = new RecordParser(table);
        var objects = new ObjectSplitter(text);
        while (await objects.NextAsync(cancellationToken).ConfigureAwait(false) is var (json, line))
        {
            yield return (parser.Parse(json.Span, line), line);
        }
    }
}
