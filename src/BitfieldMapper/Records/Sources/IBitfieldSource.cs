namespace BitfieldMapper;

/// <summary>The database that records live in, while Redis holds those that are in use.</summary>
/// <remarks>Calls can run at the same time, in one process and in several. Each has at most 500 records.</remarks>
/// <typeparam name="TRecord">A record with a <see cref="RevisionAttribute"/>.</typeparam>
public interface IBitfieldSource<TRecord>
{
    /// <summary>Reads the rows that there are, with their revisions. An id that is left out has no row.</summary>
    /// <remarks>It must see every save that has finished, so it must not read from a replica or a cache.</remarks>
    Task<IReadOnlyDictionary<RecordId, TRecord>> LoadAsync(IReadOnlyList<RecordId> ids, CancellationToken token);

    /// <summary>
    /// Writes each record and its revision over its row, unless the row has a greater revision or is missing:
    /// <c>UPDATE … WHERE id = @id AND revision &lt;= @revision</c>. It never inserts, and returns once the rows are durable.
    /// </summary>
    /// <remarks>If it throws, it gets the records again in smaller groups.</remarks>
    Task SaveAsync(IReadOnlyDictionary<RecordId, TRecord> records, CancellationToken token);
}
