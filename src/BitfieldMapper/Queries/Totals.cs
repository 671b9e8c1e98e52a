namespace BitfieldMapper;

/// <summary>The queries that add up to one number.</summary>
internal static class Totals
{
    public static async Task<long> CountAsync<TRecord>(
        BitfieldRepository<TRecord> repository,
        Func<TRecord, bool>? where,
        PageReader pages
    )
    {
        long count = 0;
        await pages
            .ReadAsync(page => count += where is null ? page.CountRecords() : Count(page, repository.Codec, where))
            .ConfigureAwait(false);
        return count;
    }

    /// <summary>In the field's smallest unit. Null adds nothing.</summary>
    public static async Task<Int128> SumAsync<TRecord, TValue>(
        IRankedField<TRecord, TValue> field,
        IProgress<long>? progress,
        CancellationToken cancellationToken
    )
    {
        ArgumentNullException.ThrowIfNull(field);
        var table = field.Repository.Table;
        var reader = new FieldReader(field.Layout, table.Store.Now);
        Int128 sum = 0;
        await new PageReader(table, progress, cancellationToken)
            .ReadAsync(page => sum += Sum(page, reader))
            .ConfigureAwait(false);
        return sum;
    }

    private static int Count<TRecord>(RecordPage page, RecordCodec<TRecord> codec, Func<TRecord, bool> where)
    {
        var count = 0;
        for (var index = 0; index < page.Length; index++)
        {
            if (page.Holds(index))
            {
                count += where(codec.Decode(page.RecordIn(index))) ? 1 : 0;
            }
        }

        return count;
    }

    private static Int128 Sum(RecordPage page, FieldReader field)
    {
        // A page has too few records to overflow the sum of either half.
        long high = 0;
        long low = 0;
        var numbers = field.Read(page);
        var zerosAddNothing = !field.IsCount;
        for (var index = 0; index < numbers.Length; index++)
        {
            var number = zerosAddNothing || page.Holds(index) ? numbers[index] : 0;
            high += number >> 32;
            low += (uint)number;
        }

        for (var index = 0; field.IsShifted && index < numbers.Length; index++)
        {
            low -= numbers[index] > 0 ? 1 : 0;
        }

        return ((Int128)high << 32) + low;
    }
}
