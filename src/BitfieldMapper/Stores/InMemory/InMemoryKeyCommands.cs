using System.Runtime.CompilerServices;

namespace BitfieldMapper;

internal sealed class InMemoryKeyCommands(Keyspace keyspace) : IKeyCommands
{
    public async ValueTask WriteAsync(
        StoreKey key,
        byte[] bytes,
        CancellationToken cancellationToken
    ) =>
        await keyspace
            .WriteAsync(
                key,
                () => keyspace.Put(key, new BitString(bytes), Expiry.Never),
                cancellationToken
            )
            .ConfigureAwait(false);

    public ValueTask<bool> DeleteAsync(
        StoreKey key,
        bool onlyString,
        CancellationToken cancellationToken
    ) =>
        keyspace.WriteAsync(
            key,
            () => Exists(key, onlyString) && keyspace.Remove(key),
            cancellationToken
        );

    public ValueTask<bool> ExpireAsync(
        StoreKey key,
        Expiry expiry,
        bool onlyString,
        CancellationToken cancellationToken
    ) =>
        keyspace.WriteAsync(
            key,
            () => Exists(key, onlyString) && keyspace.Expire(key, expiry),
            cancellationToken
        );

    public ValueTask<TimeSpan?> TimeToLiveAsync(
        StoreKey key,
        CancellationToken cancellationToken
    ) => keyspace.AtomicallyAsync(key, () => keyspace.TimeToLive(key), cancellationToken);

    public ValueTask<long> LengthAsync(StoreKey key, CancellationToken cancellationToken) =>
        keyspace.AtomicallyAsync(
            key,
            () => (long)(keyspace.Find<BitString>(key)?.Length ?? 0),
            cancellationToken
        );

    public ValueTask<Expiry?> ExpiryOfAsync(StoreKey key, CancellationToken cancellationToken) =>
        keyspace.AtomicallyAsync(key, () => keyspace.ExpiryOf(key), cancellationToken);

    public async IAsyncEnumerable<string> ScanAsync(
        string[] texts,
        [EnumeratorCancellation] CancellationToken cancellationToken
    )
    {
        var names = await keyspace
            .AtomicallyAsync(
                key: default,
                () => keyspace.Names.Where(Matches).ToList(),
                cancellationToken
            )
            .ConfigureAwait(false);
        foreach (var name in names)
        {
            yield return name;
        }

        bool Matches(string name) =>
            name.StartsWith(texts[0], StringComparison.Ordinal)
            && texts.All(text => name.Contains(text, StringComparison.Ordinal));
    }

    public Task<Func<ValueTask<bool>>> WatchServersAsync(CancellationToken cancellationToken) =>
        Task.FromResult<Func<ValueTask<bool>>>(() => new(true));

    private bool Exists(StoreKey key, bool onlyString) =>
        onlyString ? keyspace.Find<BitString>(key) is not null : keyspace.Contains(key);
}
