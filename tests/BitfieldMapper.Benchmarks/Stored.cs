namespace BitfieldMapper.Benchmarks;

internal static class Stored
{
    /// <summary>Whether each of the records from id 0 on is as expected.</summary>
    public static async Task<bool> HoldsAsync<TRecord>(
        this BitfieldRepository<TRecord> repository,
        int count,
        Func<int, TRecord> expected
    )
    {
        var ids = Enumerable.Range(0, count);
        return (await repository.GetManyAsync(ids)).SequenceEqual(ids.Select(expected));
    }

    /// <summary>Whether a question is answered with yes for each id from 0 on.</summary>
    public static async Task<bool> EachAsync(int count, Func<int, Task<bool>> isRight)
    {
        var right = 0;
        await Bench.Pipelined(count, async id => Interlocked.Add(ref right, await isRight(id) ? 1 : 0))();
        return right == count;
    }
}
