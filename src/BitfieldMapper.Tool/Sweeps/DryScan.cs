namespace BitfieldMapper.Tool;

/// <summary>Reads the records that a sweep would write to.</summary>
internal static class DryScan
{
    /// <summary>Returns how many there are.</summary>
    public static async Task<long> RunAsync(
        RecordTable table,
        Action<StoredRecord>? take,
        CancellationToken cancellationToken
    )
    {
        table.RequireAllRecords("A sweep");
        var strays = new StrayKeys(table);
        var scan = new RecordScan(table, withExpiry: false) { Unreadable = strays.Add };
        var total = await Terminal.WithProgressAsync("Checking", total: null, async progress =>
        {
            var count = 0L;
            await foreach (var group in scan.RunAsync(cancellationToken))
            {
                if (take is not null)
                {
                    Array.ForEach(group, take);
                }

                count += group.Length;
                progress?.Report(count);
            }

            return count;
        });
        strays.Warn();
        return total;
    }
}
