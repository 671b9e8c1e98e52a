using System.Collections.Concurrent;
using System.Globalization;
using System.Text;
using StackExchange.Redis;

namespace BitfieldMapper;

internal enum DeploymentKind
{
    OneServer,
    Cluster,

    /// <summary>Twemproxy or Envoy, as the connection's <c>proxy</c> option says.</summary>
    Proxy,
}

/// <summary>What a store has learned about the servers behind its connection.</summary>
internal sealed class Deployment : IRoutes
{
    private const int Unasked = 0;
    private const int Asking = 1;
    private const int Allowed = 2;
    private const int Denied = 3;

    private readonly ConcurrentDictionary<Script, bool> _loaded = new();
    private DeploymentKind? _shardedKind;
    private byte[]? _clientPrefix;
    private int _gathering;

    public Deployment(IDatabaseAsync database, TimeSpan patience)
    {
        Database = database;
        Redis = database.Multiplexer;
        Patience = patience;
        if (database.GetType() == Redis.GetDatabase(database.Database).GetType())
        {
            _clientPrefix = [];
        }
    }

    public IDatabaseAsync Database { get; }

    public IConnectionMultiplexer Redis { get; }

    public Shapes Shapes { get; } = new();

    /// <summary>How long to wait for a restart, a failover or a moving slot.</summary>
    public TimeSpan Patience { get; }

    /// <summary>
    /// The client's limit on an asynchronous call, which only its configuration shows.
    /// </summary>
    public TimeSpan Timeout
    {
        get
        {
            const string option = "asyncTimeout=";
            var setting = Array.Find(Redis.Configuration.Split(','), text =>
                text.StartsWith(option, StringComparison.Ordinal)
            );
            if (
                !int.TryParse(
                    setting?[option.Length..],
                    CultureInfo.InvariantCulture,
                    out var milliseconds
                )
            )
            {
                milliseconds = Redis.TimeoutMilliseconds;
            }

            // In code, it can be set to Timeout.Infinite or to zero.
            return TimeSpan.FromMilliseconds(milliseconds > 0 ? milliseconds : int.MaxValue);
        }
    }

    /// <summary>
    /// Whether the client may resend a command unseen. WithRetry gives no synchronous database.
    /// </summary>
    public bool MayResend => Database is not IDatabase;

    /// <summary>Until it has connected, the client takes any deployment for one server.</summary>
    public DeploymentKind Kind => _shardedKind ?? FindKind();

    public bool GathersKeys
    {
        get
        {
            if (
                _gathering == Unasked
                && Interlocked.CompareExchange(ref _gathering, Asking, Unasked) == Unasked
            )
            {
                _ = AskAboutGatheringAsync();
            }

            return _gathering == Allowed;
        }
    }

    public string? RouteOf(string key) =>
        Kind switch
        {
            DeploymentKind.OneServer => "",
            DeploymentKind.Cluster => TagOf(key),
            _ => null,
        };

    /// <summary>
    /// A key's hash tag. One in the client's prefix counts once that prefix is known.
    /// </summary>
    public string? TagOf(string key) =>
        HashSlots.TagOf(
            _clientPrefix is [_, ..] prefix ? Encoding.Latin1.GetString(prefix) + key : key
        );

    public StoreKey ReceiptKeyOf(in Plan plan, byte[] clientPrefix) =>
        plan.Receipt!.KeyBeside(
            plan.Targets[0],
            clientPrefix,
            onCluster: Kind != DeploymentKind.OneServer
        );

    public void StopGatheringKeys() => _gathering = Denied;

    public bool HasLoaded(Script script) => _loaded.ContainsKey(script);

    public void NoteLoaded(Script script)
    {
        if (Kind == DeploymentKind.OneServer)
        {
            _loaded.TryAdd(script, true);
        }
    }

    /// <summary>
    /// WithKeyPrefix does not tell its prefix, but it applies it to any argument that is a key.
    /// </summary>
    public async ValueTask<byte[]> ClientPrefixAsync(
        RedisSender sender,
        StoreKey key,
        CancellationToken cancellationToken
    )
    {
        if (_clientPrefix is not null)
        {
            return _clientPrefix;
        }

        RedisResult echoed;
        try
        {
            echoed = await sender
                .SendAsync(
                    key,
                    database =>
                        database.ExecuteAsync(
                            "ECHO",
                            [(RedisKey)key.Name],
                            RedisSender.ReadPrimary
                        ),
                    cancellationToken
                )
                .ConfigureAwait(false);
        }
        catch (BitfieldServerException error) when (error.Refusal == Refusal.Forbidden)
        {
            var call = new ScriptCall(Script.Echo, [key.Name], [], RedisSender.ReadPrimary);
            echoed = await sender.EvaluateAsync(key, call, cancellationToken).ConfigureAwait(false);
        }

        _clientPrefix = ((byte[])echoed!)[..^Encoding.UTF8.GetByteCount(key.Name)];
        return _clientPrefix;
    }

    private DeploymentKind FindKind()
    {
        // For one server, the client puts every key in no slot.
        if (Redis.GetHashSlot("any") < 0)
        {
            return DeploymentKind.OneServer;
        }

        _shardedKind = IsProxy() ? DeploymentKind.Proxy : DeploymentKind.Cluster;
        return _shardedKind.Value;
    }

    private bool IsProxy() =>
        Array.Exists(Redis.GetServers(), server =>
            server.ServerType is ServerType.Twemproxy or ServerType.Envoyproxy
        );

    // A sharding proxy that passes for one server sends a script wherever its first key lives, and
    // the other keys' writes would be lost there. Such a proxy cannot route a script without keys.
    private async Task AskAboutGatheringAsync()
    {
        const CommandFlags flags = RedisSender.ReadPrimary | CommandFlags.NoScriptCache;
        try
        {
            await Database.ScriptEvaluateAsync("return 1", flags: flags).ConfigureAwait(false);
            _gathering = Allowed;
        }
        catch (Exception error)
        {
            var isAnswer =
                error is RedisServerException or RedisCommandException
                && RedisErrors.RefusalOf(error) != Refusal.Unavailable;
            _gathering = isAnswer ? Denied : Unasked;
        }
    }
}
