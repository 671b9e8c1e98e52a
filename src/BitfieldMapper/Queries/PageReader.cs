namespace BitfieldMapper;

/// <summary>Hands every key of a table to a query, one at a time, while the next few are on their way.</summary>
/// <remarks>A page's bytes last only until the query returns from taking it.</remarks>
internal sealed class PageReader(RecordTable table, IProgress<long>? progress, CancellationToken cancellationToken)
{
    // Redis copies this much in a fraction of a millisecond, so other clients hardly wait.
    private const int BytesPerRead = 256 * 1024;
    private const int ReadsInFlight = 4;

    private readonly Placement _placement = table.Placement;
    private readonly KeyReader _reader = new(table.Store, table.Backend, cancellationToken)
    {
        InPlace = !table.Placement.GivesOwnKey,
    };

    /// <inheritdoc cref="RecordScan.Unreadable"/>
    public Action<string>? Unreadable { get; init; }

    public Task ReadAsync(Action<RecordPage> take) => ReadAsync(Names(), take);

    /// <summary>Ids come in rising order, for which it first lists every key.</summary>
    public Task ReadInOrderAsync(Action<RecordPage> take) =>
        ReadAsync(_placement.AllNames is null ? Names().Order(RecordId.Order) : Names(), take);

    private IAsyncEnumerable<RecordId> Names() =>
        new RecordScan(table, withExpiry: false) { Unreadable = Unreadable }.NamesAsync(cancellationToken);

    private async Task ReadAsync(IAsyncEnumerable<RecordId> names, Action<RecordPage> take)
    {
        table.RequireAllRecords("A query");
        var keysPerRead = Math.Clamp(BytesPerRead / _placement.BytesPerKey, 1, table.KeysPerRead);
        var reads = Pipeline.SelectAsync(
            names.Chunk(keysPerRead),
            ReadsInFlight,
            ReadWithRetryAsync,
            cancellationToken
        );
        long records = 0;
        await foreach (var (read, values) in reads.ConfigureAwait(false))
        {
            var before = records;
            using (values)
            {
                for (var i = 0; i < read.Length; i++)
                {
                    if (values[i] is { } value)
                    {
                        var page = new RecordPage(_placement, read[i], value.Span);
                        take(page);
                        records += progress is null ? 0 : page.CountRecords();
                    }
                }
            }

            if (records > before)
            {
                progress!.Report(records);
            }
        }

        await _reader.ConfirmMissingAsync().ConfigureAwait(false);
    }

    private async ValueTask<(RecordId[] Names, StoredValues Values)> ReadWithRetryAsync(RecordId[] names)
    {
        var keys = Array.ConvertAll(names, _placement.KeyOf);
        var values = await table
            .Store.RetryAsync(() => _reader.ReadAsync(keys), cancellationToken)
            .ConfigureAwait(false);
        return (names, values);
    }
}
