namespace BitfieldMapper;

/// <summary>Replies with the positions of the keys that have no expiry, which a missing key has not either.</summary>
/// <param name="keys">At least one.</param>
internal sealed class FindLasting(StoreKey[] keys) : IRequest<int[]>
{
    public StoreKey Key => keys[0];

    public string Name => "read_many";

    public int[] RunIn(Keyspace keyspace) => PositionsOfNull(Array.ConvertAll(keys, keyspace.TimeToLive));

    public async ValueTask<int[]> SendAsync(RedisSender redis, CancellationToken cancellationToken)
    {
        var reads = Array.ConvertAll(keys, key => new ReadTimeToLive(key).SendAsync(redis, cancellationToken).AsTask());
        return PositionsOfNull(await Task.WhenAll(reads).ConfigureAwait(false));
    }

    private static int[] PositionsOfNull(TimeSpan?[] times) =>
        [.. Enumerable.Range(0, times.Length).Where(position => times[position] is null)];
}
