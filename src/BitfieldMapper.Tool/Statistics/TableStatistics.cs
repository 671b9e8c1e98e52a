using StackExchange.Redis;

namespace BitfieldMapper.Tool;

/// <summary>How many records a table has, their memory, and the spread of each field.</summary>
internal sealed class TableStatistics(RecordTable table)
{
    private const int MaxSampledKeys = 1000;

    private readonly List<RedisKey> _sample = [];

    public FieldStatistics[] Fields { get; } =
    [.. table.Layout.Fields.Select(field => new FieldStatistics(field, table.Store.Now))];

    public long Records { get; private set; }

    public long Keys { get; private set; }

    public bool IsSampled => Keys > MaxSampledKeys;

    public async Task ReadAsync(StrayKeys strays, CancellationToken cancellationToken)
    {
        var reader = new PageReader(table, progress: null, cancellationToken) { Unreadable = strays.Add };
        await reader.ReadAsync(page =>
        {
            Keys++;
            Records += page.CountRecords();
            Sample(page);
            ForEachField(page, (field, record) => field.Measure(record));
        });
        await reader.ReadAsync(page => ForEachField(page, (field, record) => field.Count(record)));
    }

    /// <summary>In bytes; null where the server does not allow MEMORY USAGE.</summary>
    public async Task<long?> MeasureMemoryAsync(IDatabase database)
    {
        try
        {
            var sizes = await Task.WhenAll(_sample.Select(key => database.ExecuteAsync("MEMORY", "USAGE", key)));
            var mean = sizes.Average(size => (long?)size) ?? 0;
            return (long)Math.Round(mean * Keys);
        }
        catch (Exception error) when (error is RedisServerException or RedisCommandException)
        {
            return null;
        }
    }

    // Each key is as likely to be kept as any other.
    private void Sample(RecordPage page)
    {
        var key = table.Locate(page.IdOf(0)).Key.Name;
        if (!IsSampled)
        {
            _sample.Add(key);
        }
        else if (Random.Shared.NextInt64(Keys) is < MaxSampledKeys and var place)
        {
            _sample[(int)place] = key;
        }
    }

    private void ForEachField(RecordPage page, Action<FieldStatistics, ReadOnlySpan<byte>> take)
    {
        for (var index = 0; index < page.Length; index++)
        {
            if (!page.Holds(index))
            {
                continue;
            }

            foreach (var field in Fields)
            {
                take(field, page.RecordIn(index));
            }
        }
    }
}
