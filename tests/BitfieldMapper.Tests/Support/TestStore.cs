using Microsoft.Extensions.Time.Testing;
using StackExchange.Redis;
using StackExchange.Redis.Availability;
using StackExchange.Redis.KeyspaceIsolation;

namespace BitfieldMapper.Tests;

public enum StoreKind
{
    InMemory,
    Redis,
    Coalescing,

    /// <summary>RESP2 and another database, behind WithKeyPrefix and WithRetry.</summary>
    Wrapped,

    /// <summary>Three primaries, behind WithKeyPrefix, which moves every key to another slot.</summary>
    Cluster,
}

/// <summary>An empty store, and a way to look at it and to disturb it from outside the library.</summary>
public sealed class TestStore
{
    public const int OtherDatabase = 3;

    private const string ClientPrefix = "[client]:";

    private readonly FakeTimeProvider? _clock;
    private readonly IDatabase? _raw;
    private readonly string _rawPrefix;

    private TestStore(BitfieldStore store, FakeTimeProvider? clock, IDatabase? raw, string clientPrefix = "")
    {
        Store = store;
        _clock = clock;
        _raw = raw;
        _rawPrefix = clientPrefix + store.KeyPrefix;
    }

    public BitfieldStore Store { get; }

    public PlayerStatsRepository Players => new(Store);

    public DateTimeOffset Now => _clock?.GetUtcNow() ?? DateTimeOffset.UtcNow;

    private Keyspace Memory => ((InMemoryBackend)Store.Backend).Keyspace;

    public static async Task<TestStore> OpenAsync(
        StoreKind kind,
        long maxKeyBytes = 512 << 20,
        FakeTimeProvider? time = null
    )
    {
        if (kind == StoreKind.InMemory)
        {
            var clock = time ?? new FakeTimeProvider(new(2026, 3, 1, 12, 0, 0, TimeSpan.Zero));
            return new(
                new InMemoryBitfieldStore(clock, new() { KeyPrefix = "test:", MaxKeyBytes = maxKeyBytes }),
                clock,
                raw: null
            );
        }

        var shared = await Servers.Shared;
        var options = new BitfieldStoreOptions
        {
            KeyPrefix = shared.NewPrefix(),
            MaxKeyBytes = maxKeyBytes,
            Coalesce = kind == StoreKind.Coalescing,
            TimeProvider = time,
        };
        var database = kind switch
        {
            StoreKind.Wrapped => (await Servers.Resp2).GetDatabase(OtherDatabase),
            StoreKind.Cluster => (await Servers.Cluster).Connection.GetDatabase(),
            _ => shared.Connection.GetDatabase(),
        };
        if (shared.IsOurs)
        {
            KeyCleanupAttribute.Register(database, options.KeyPrefix);
        }

        if (kind is StoreKind.Redis or StoreKind.Coalescing)
        {
            return new(new RedisBitfieldStore(database, options), clock: null, database);
        }

        var prefixed = database.WithKeyPrefix(ClientPrefix);
        return new(
            new RedisBitfieldStore(kind == StoreKind.Wrapped ? prefixed.WithRetry() : prefixed, options),
            clock: null,
            database,
            ClientPrefix
        );
    }

    public async Task PutHashAsync(string key)
    {
        if (_raw is null)
        {
            Memory.Put(new(_rawPrefix + key), new Dictionary<string, string>(), Expiry.Never);
        }
        else
        {
            await _raw.HashSetAsync(_rawPrefix + key, "field", "value");
        }
    }

    public async Task<string?> HexAsync(string key) =>
        await Store.ReadAsync(key) is { } bytes ? Convert.ToHexString(bytes) : null;

    /// <summary>Every key, in order and without the prefix.</summary>
    public async Task<string[]> KeysAsync()
    {
        var names = _raw is null
            ? Memory.Atomically(() => Memory.Names.ToList().Where(name => Memory.Contains(new(name))).ToArray())
            : await _raw
                .Multiplexer.GetServers()
                .ToAsyncEnumerable()
                .SelectMany(server =>
                    server.KeysAsync(_raw.Database, _rawPrefix.Replace("[", @"\[") + "*", pageSize: 10_000)
                )
                .Select(key => key.ToString())
                .ToArrayAsync();
        return [.. names.Distinct().Select(name => name[_rawPrefix.Length..]).Order(StringComparer.Ordinal)];
    }

    public Task ElapseAsync(TimeSpan time)
    {
        _clock?.Advance(time);
        return _clock is null ? Task.Delay(time) : Task.CompletedTask;
    }
}
