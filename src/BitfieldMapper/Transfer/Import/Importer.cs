using System.Runtime.CompilerServices;

namespace BitfieldMapper;

internal static class Importer
{
    /// <summary>
    /// Reads a seekable stream to its end without a write, rewinds it, and returns the number of
    /// records.
    /// </summary>
    public static async Task<long> ValidateAsync(
        RecordTable table,
        Stream source,
        CancellationToken cancellationToken
    )
    {
        var start = source.Position;
        var count = await ReadAsync(table, source, cancellationToken)
            .LongCountAsync(cancellationToken)
            .ConfigureAwait(false);
        source.Position = start;
        return count;
    }

    public static Task<long> WriteAsync(
        RecordTable table,
        Stream source,
        IProgress<long>? progress,
        CancellationToken cancellationToken
    ) =>
        new BulkWriter(table, cancellationToken).RestoreAsync(
            ReadAsync(table, source, cancellationToken),
            progress
        );

    private static async IAsyncEnumerable<StoredRecord> ReadAsync(
        RecordTable table,
        Stream source,
        [EnumeratorCancellation] CancellationToken cancellationToken
    )
    {
        var parser = new RecordParser(table);
        var seen = new SeenIds();
        using var text = await TextInput
            .AsUtf8Async(source, cancellationToken)
            .ConfigureAwait(false);
        var objects = new ObjectSplitter(text);
        while (await objects.NextAsync(cancellationToken).ConfigureAwait(false) is var (json, line))
        {
            var record = parser.Parse(json.Span, line);
            yield return seen.Add(record.Id)
                ? record
                : throw new BitfieldImportException(
                    line,
                    $"The id {UserText.Quote(record.Id.ToString())} is a duplicate."
                );
        }
    }
}
