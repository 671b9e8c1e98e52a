namespace BitfieldMapper;

/// <summary>Keys, their values and their expiry. Use them only inside an atomic command.</summary>
internal sealed class Keyspace(TimeProvider time)
{
    private const int MinWritesBetweenSweeps = 1024;

    private readonly Lock _lock = new();
    private readonly Dictionary<string, Entry> _entries = new(StringComparer.Ordinal);
    private readonly Dictionary<long, InMemoryFault> _faultsByWrite = [];
    private long _writes;
    private int _writesUntilSweep = MinWritesBetweenSweeps;

    // As in Redis, time stands still during a command, so no key expires between a check and a
    // write.
    private long _now = time.GetUtcNow().ToUnixTimeMilliseconds();

    /// <summary>The Unix millisecond of the command.</summary>
    public long Now => _now;

    /// <summary>Includes expired keys that have not been swept yet.</summary>
    public IReadOnlyCollection<string> Names => _entries.Keys;

    public void PlanFault(InMemoryFault fault, int skip)
    {
        lock (_lock)
        {
            if (!_faultsByWrite.TryAdd(_writes + skip, fault))
            {
                throw new ArgumentException(
                    "That write is planned to fail already. Skip it to fail a later one.",
                    nameof(skip)
                );
            }
        }
    }

    /// <summary>Runs a write, or the failure that is planned for it.</summary>
    public T Write<T>(StoreKey key, Func<T> command)
    {
        if (!_faultsByWrite.Remove(_writes++, out var fault))
        {
            return command();
        }

        if (fault == InMemoryFault.ServerRefusal)
        {
            // Like a full server's refusal, it is an outage that no call waits out.
            throw new BitfieldServerException(
                $"A command for the {key} was refused and not applied, as FailNextWrite asked.",
                refusal: Refusal.OutOfMemory
            );
        }

        if (fault == InMemoryFault.TimeoutAfterWrite)
        {
            command();
        }

        throw new BitfieldConnectionException(key, new TimeoutException("FailNextWrite asked for this timeout."));
    }

    public T Atomically<T>(Func<T> command)
    {
        lock (_lock)
        {
            _now = time.GetUtcNow().ToUnixTimeMilliseconds();
            return command();
        }
    }

    /// <summary>With <paramref name="onlyString"/>, it refuses a key of another type.</summary>
    public bool Contains(StoreKey key, bool onlyString = false) =>
        onlyString ? Find<BitString>(key) is not null : Live(key.Name) is not null;

    public T? Find<T>(StoreKey key)
        where T : class
    {
        if (Live(key.Name) is not { } entry)
        {
            return null;
        }

        return entry.Value as T ?? throw new BitfieldKeyTypeException(key);
    }

    public T FindOrAdd<T>(StoreKey key)
        where T : class, new() => Find<T>(key) ?? Put(key, new T(), Expiry.Never);

    public T Put<T>(StoreKey key, T value, Expiry expiry)
        where T : class
    {
        SweepNowAndThen();
        _entries[key.Name] = new(value) { ExpiresAt = MomentOf(expiry) };
        return value;
    }

    public bool Remove(StoreKey key) => Contains(key) && _entries.Remove(key.Name);

    /// <summary>Returns whether the key exists.</summary>
    public bool Expire(StoreKey key, Expiry expiry)
    {
        var entry = Live(key.Name);
        if (expiry != Expiry.Keep)
        {
            entry?.ExpiresAt = MomentOf(expiry);
        }

        return entry is not null;
    }

    public TimeSpan? TimeToLive(StoreKey key) =>
        Live(key.Name)?.ExpiresAt is { } moment ? TimeSpan.FromMilliseconds(moment - _now) : null;

    public Expiry? ExpiryOf(StoreKey key) =>
        Live(key.Name) switch
        {
            null => null,
            { ExpiresAt: { } moment } => Expiry.At(moment),
            _ => Expiry.Never,
        };

    private long? MomentOf(Expiry expiry) =>
        expiry.Kind switch
        {
            ExpiryKind.After => _now + expiry.Milliseconds,
            ExpiryKind.At => expiry.Milliseconds,
            _ => null,
        };

    private Entry? Live(string name)
    {
        if (_entries.TryGetValue(name, out var entry) && entry.ExpiresAt <= _now)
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

        /// <summary>In Unix milliseconds.</summary>
        public long? ExpiresAt { get; set; }
    }
}
