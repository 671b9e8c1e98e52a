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
            .AtomicallyAsync(
                () => keyspace.Put(key, new BitString(bytes), Expiry.Never),
                cancellationToken
            )
            .ConfigureAwait(false);

    public ValueTask<bool> DeleteAsync(
        StoreKey key,
        bool onlyString,
        CancellationToken cancellationToken
    ) =>
        keyspace.AtomicallyAsync(
            () => Exists(key, onlyString) && keyspace.Remove(key),
            cancellationToken
        );

    public ValueTask<bool> ExpireAsync(
        StoreKey key,
        Expiry expiry,
        bool onlyString,
        CancellationToken cancellationToken
    ) =>
        keyspace.AtomicallyAsync(
            () => Exists(key, onlyString) && keyspace.Expire(key, expiry),
            cancellationToken
        );

    public ValueTask<TimeSpan?> TimeToLiveAsync(
        StoreKey key,
        CancellationToken cancellationToken
    ) => keyspace.AtomicallyAsync(() => keyspace.TimeToLive(key), cancellationToken);

    public ValueTask<Expiry?> ExpiryOfAsync(StoreKey key, CancellationToken cancellationToken) =>
        keyspace.AtomicallyAsync(() => keyspace.ExpiryOf(key), cancellationToken);

    public async IAsyncEnumerable<string> ScanAsync(
        string[] texts,
        [EnumeratorCancellation] CancellationToken cancellationToken
    )
    {
        var names = await keyspace
            .AtomicallyAsync(() => keyspace.Names.Where(Matches).ToList(), cancellationToken)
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
