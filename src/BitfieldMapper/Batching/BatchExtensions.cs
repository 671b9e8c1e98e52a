namespace BitfieldMapper;

/// <summary>Starts batches.</summary>
public static class BatchExtensions
{
    /// <summary>Starts an empty batch of writes to a repository's records.</summary>
    public static RecordBatch<TRecord> CreateBatch<TRecord>(this BitfieldRepository<TRecord> repository)
    {
        ArgumentNullException.ThrowIfNull(repository);
        return new(repository);
    }
}
