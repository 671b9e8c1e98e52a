namespace BitfieldMapper;

/// <summary>Keys, their values and their expiry. The caller holds the lock.</summary>
internal sealed class Keyspace(TimeProvider time)
{
    private const int MinWritesBetweenSweeps = 1024;

    private readonly Dictionary<string, Entry> _entries = new(StringComparer.Ordinal);
    private int _writesUntilSweep = MinWritesBetweenSweeps;

    /// <summary>Includes expired keys that have not been swept yet.</summary>
    public IReadOnlyCollection<string> Names => _entries.Keys;

    public bool Contains(StoreKey key) => Live(key.Name) is not null;

    public T? Find<T>(StoreKey key)
        where T : class =>
        Live(key.Name) is { } entry
            ? entry.Value as T ?? throw new BitfieldKeyTypeException(key)
            : null;

    public T FindOrAdd<T>(StoreKey key)
        where T : class, new() => Find<T>(key) ?? Put(key, new T());

    public T Put<T>(StoreKey key, T value, TimeSpan? timeToLive = null)
        where T : class
    {
        SweepNowAndThen();
        _entries[key.Name] = new(value) { ExpiresAt = time.GetUtcNow() + timeToLive };
        return value;
    }

    public bool Remove(StoreKey key) => Contains(key) && _entries.Remove(key.Name);

    public bool Expire(StoreKey key, TimeSpan? timeToLive)
    {
        var entry = Live(key.Name);
        entry?.ExpiresAt = time.GetUtcNow() + timeToLive;
        return entry is not null;
    }

    public TimeSpan? TimeToLive(StoreKey key) => Live(key.Name)?.ExpiresAt - time.GetUtcNow();

    private Entry? Live(string name)
    {
        if (
            _entries.TryGetValue(name, out var entry)
            && entry.ExpiresAt is { } expiresAt
            && expiresAt <= time.GetUtcNow()
        )
        {
            _entries.Remove(name);
            return null;
        }

        return entry;
    }

    // Frees expired keys that nobody reads again, at a constant cost for each new key and without a
    // timer.
    private void SweepNowAndThen()
    {
        if (--_writesUntilSweep > 0)
        {
            return;
        }

        foreach (var name in _entries.Keys)
        {
            Live(name);
        }

        _writesUntilSweep = Math.Max(MinWritesBetweenSweeps, _entries.Count);
    }

    private sealed class Entry(object value)
    {
        public object Value => value;

        public DateTimeOffset? ExpiresAt { get; set; }
    }
}
