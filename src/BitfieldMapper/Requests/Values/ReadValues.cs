namespace BitfieldMapper;

/// <summary>Reads the whole values of keys, in their order and not at one instant.</summary>
/// <param name="keys">At least one.</param>
/// <param name="inPlace">
/// Leaves the bytes in the client's buffer, which is faster for long values. The caller must then dispose of the reply.
/// </param>
internal sealed class ReadValues(StoreKey[] keys, bool inPlace = false) : IRequest<StoredValues>
{
    public StoreKey Key => keys[0];

    public string Name => "read_many";

    public StoredValues RunIn(Keyspace keyspace)
    {
        var values = new StoredValues(keys.Length);
        for (var i = 0; i < keys.Length; i++)
        {
            values.Set(i, keyspace.Find<BitString>(keys[i])?.ToArray());
        }

        return values;
    }

    public ValueTask<StoredValues> SendAsync(RedisSender redis, CancellationToken cancellationToken) =>
        new MultiGet(redis, inPlace, cancellationToken).ReadAnywhereAsync(keys);
}
