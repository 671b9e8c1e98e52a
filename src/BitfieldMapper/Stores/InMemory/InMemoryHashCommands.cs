using Hash = System.Collections.Generic.Dictionary<string, byte[]>;

namespace BitfieldMapper;

internal sealed class InMemoryHashCommands(Keyspace keyspace) : IHashCommands
{
    public ValueTask<byte[]?> GetAsync(
        StoreKey key,
        byte[] field,
        CancellationToken cancellationToken
    ) =>
        keyspace.AtomicallyAsync(
            key,
            () => keyspace.Find<Hash>(key)?.GetValueOrDefault(NameOf(field)),
            cancellationToken
        );

    public ValueTask<bool> TryAddAsync(
        StoreKey key,
        byte[] field,
        byte[] value,
        CancellationToken cancellationToken
    ) =>
        keyspace.WriteAsync(
            key,
            () => keyspace.FindOrAdd<Hash>(key).TryAdd(NameOf(field), value),
            cancellationToken
        );

    public ValueTask<bool> RemoveAsync(
        StoreKey key,
        byte[] field,
        CancellationToken cancellationToken
    ) => keyspace.WriteAsync(key, () => Remove(key, field), cancellationToken);

    private static string NameOf(byte[] field) => Convert.ToBase64String(field);

    private bool Remove(StoreKey key, byte[] field)
    {
        if (keyspace.Find<Hash>(key) is not { } hash || !hash.Remove(NameOf(field)))
        {
            return false;
        }

        if (hash.Count == 0)
        {
            keyspace.Remove(key);
        }

        return true;
    }
}
