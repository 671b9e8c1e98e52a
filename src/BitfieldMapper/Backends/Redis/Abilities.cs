using StackExchange.Redis;

namespace BitfieldMapper;

/// <summary>
/// What the servers behind a connection can do. Only this class knows whether they are one server,
/// a cluster or a proxy.
/// </summary>
internal sealed class Abilities(IDatabaseAsync database, TimeProvider timers)
{
    private Kind? _shardedKind;
    private bool _hasMetLoneServer;
    private Answer _gathering;
    private RecentRefusal _scriptsRefusal;
    private RecentRefusal _rangesRefusal;
    private RecentRefusal _gatheringRefusal;

    private enum Kind
    {
        OneServer,
        Cluster,

        /// <summary>Twemproxy or Envoy, as the connection's <c>proxy</c> option says.</summary>
        Proxy,
    }

    private enum Answer
    {
        Unasked,
        Asking,
        Yes,
        No,
    }

    /// <summary>Whether keys live on several servers.</summary>
    public bool IsSharded => CurrentKind != Kind.OneServer;

    /// <summary>Whether the servers can be reached one by one, to be scanned or watched.</summary>
    public bool ShowsServers => !IsProxy;

    /// <summary>
    /// Whether a script is refused if its keys are on different servers. A proxy runs it on the
    /// server of its first key, where a write to the other keys would succeed and be lost.
    /// </summary>
    public bool RefusesKeysApart => !IsProxy;

    /// <summary>
    /// Whether ExecuteRespAsync is safe. StackExchange.Redis 3.4.35 frees its arguments on a
    /// redirect, fails to send them again, and drops the connection with every call on it.
    /// </summary>
    public bool TakesRawCommands => !IsSharded;

    /// <summary>Twemproxy hangs up on BITFIELD_RO.</summary>
    public bool HasReadOnlyBitfield => !IsProxy;

    /// <summary>Twemproxy does not know PEXPIRETIME.</summary>
    public bool HasExpireTime => !IsProxy;

    /// <summary>Whether the client may resend a command unseen. WithRetry gives no synchronous database.</summary>
    public bool ClientRetries { get; } = database is not IDatabase;

    /// <summary>False for a while after the server has refused a script as such.</summary>
    public bool RunsScripts => !_scriptsRefusal.Holds(timers);

    /// <summary>False for a while after an ACL has refused a script's GETRANGE or SETRANGE, and allowed BITFIELD.</summary>
    public bool AllowsRanges => !_rangesRefusal.Holds(timers);

    /// <summary>False until the server is known to run a script on several callers' keys.</summary>
    public bool GathersKeys
    {
        get
        {
            if (_gatheringRefusal.Holds(timers))
            {
                return false;
            }

            if (
                _gathering == Answer.Unasked
                && Interlocked.CompareExchange(ref _gathering, Answer.Asking, Answer.Unasked) == Answer.Unasked
            )
            {
                _ = AskAboutGatheringAsync();
            }

            return _gathering == Answer.Yes;
        }
    }

    private bool IsProxy => CurrentKind == Kind.Proxy;

    // Until it has connected, the client takes any deployment for one server.
    private Kind CurrentKind => _shardedKind ?? FindKind();

    public void NoteScriptsForbidden() => _scriptsRefusal.Note(timers);

    public void NoteRangesForbidden() => _rangesRefusal.Note(timers);

    /// <summary>For a while, because an ACL can change.</summary>
    public void PauseGatheringKeys() => _gatheringRefusal.Note(timers);

    public void StopGatheringKeys() => _gathering = Answer.No;

    private Kind FindKind()
    {
        try
        {
            return AskClientForKind();
        }
        catch (RedisConnectionException)
        {
            // A group without an active member. The command itself reports that, because only the
            // sender knows whether it has gone out.
            return Kind.OneServer;
        }
    }

    private Kind AskClientForKind()
    {
        // For one server, the client puts every key in no slot.
        var redis = database.Multiplexer;
        if (redis.GetHashSlot("any") < 0 && !HasMetClusterNode(redis))
        {
            return Kind.OneServer;
        }

        var isProxy = Array.Exists(redis.GetServers(), server =>
            server.ServerType is ServerType.Twemproxy or ServerType.Envoyproxy
        );
        _shardedKind = isProxy ? Kind.Proxy : Kind.Cluster;
        return _shardedKind.Value;
    }

    // After a late first connection the client sends commands at once, but takes a cluster for one
    // server until it has met the other nodes. Each server's own kind is known from its handshake.
    private bool HasMetClusterNode(IConnectionMultiplexer redis)
    {
        if (_hasMetLoneServer)
        {
            return false;
        }

        var connected = Array.FindAll(redis.GetServers(), server => server.IsConnected);
        var isCluster = Array.Exists(connected, server => server.ServerType == ServerType.Cluster);
        _hasMetLoneServer = connected.Length > 0 && !isCluster;
        return isCluster;
    }

    // A sharding proxy that passes for one server sends a script wherever its first key lives, and
    // the other keys' writes would be lost there. Such a proxy cannot route a script without keys.
    private async Task AskAboutGatheringAsync()
    {
        const CommandFlags flags = RedisSender.ReadPrimary | CommandFlags.NoScriptCache;
        try
        {
            await database.ScriptEvaluateAsync("return 1", flags: flags).ConfigureAwait(false);
            _gathering = Answer.Yes;
        }
        catch (Exception error) when (RedisErrors.RefusalOf(error) == Refusal.NoScripts)
        {
            PauseGatheringKeys();
            _gathering = Answer.Unasked;
        }
        catch (Exception error)
        {
            var isAnswer =
                error is RedisServerException or RedisCommandException
                && RedisErrors.RefusalOf(error) != Refusal.Unavailable;
            _gathering = isAnswer ? Answer.No : Answer.Unasked;
        }
    }
}
