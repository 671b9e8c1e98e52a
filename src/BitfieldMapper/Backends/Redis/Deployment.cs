using System.Text;
using StackExchange.Redis;

namespace BitfieldMapper;

/// <summary>What the senders of one store share and have learned about its connection.</summary>
internal sealed class Deployment
{
    private readonly TimeSpan _retryLimit;
    private byte[]? _clientPrefix;

    public Deployment(IDatabaseAsync database, TimeProvider timers, TimeSpan retryLimit)
    {
        Database = database;
        Redis = database.Multiplexer;
        Timers = timers;
        _retryLimit = retryLimit;
        Abilities = new(database, timers);
        LoadedScripts = new(this);
        if (database.GetType() == Redis.GetDatabase(0).GetType())
        {
            _clientPrefix = [];
        }
    }

    public IDatabaseAsync Database { get; }

    public IConnectionMultiplexer Redis { get; }

    public Abilities Abilities { get; }

    public Shapes Shapes { get; } = new();

    public LoadedScripts LoadedScripts { get; }

    /// <summary>The clock of pauses and deadlines.</summary>
    public TimeProvider Timers { get; }

    /// <summary>For one call's wait for a restart, a failover or a moving slot.</summary>
    public Backoff NewBackoff() => new(Timers, _retryLimit);

    /// <summary>Whether the client's prefix must be asked for before the plan can be sent.</summary>
    public bool LacksClientPrefixFor(in Plan plan) =>
        _clientPrefix is null && (plan.Receipt is not null || (plan.Journal is not null && Abilities.IsSharded));

    /// <summary>Keys of one group can share a command. Null for a key that can share none.</summary>
    public string? GroupOf(string key)
    {
        if (!Abilities.IsSharded)
        {
            return "";
        }

        return Abilities.RefusesKeysApart ? TagOf(key) : null;
    }

    /// <summary>A key's hash tag. One in the client's prefix counts once that prefix is known.</summary>
    public string? TagOf(string key) =>
        HashSlots.TagOf(_clientPrefix is [_, ..] prefix ? Encoding.Latin1.GetString(prefix) + key : key);

    /// <summary>The client's prefix must be known.</summary>
    public StoreKey ReceiptKeyOf(in Plan plan) =>
        plan.Receipt!.KeyBeside(plan.Targets[0], _clientPrefix!, onCluster: Abilities.IsSharded);

    /// <summary>The stream for a key's changes. A cluster needs the client's prefix.</summary>
    public StoreKey StreamBeside(StoreKey key, string journal)
    {
        RequireJournal(key);
        return new(Abilities.IsSharded ? SlotKeys.Beside(key.Name, journal, _clientPrefix) : journal);
    }

    /// <summary>A proxy would run each script on its record's server, far from the stream.</summary>
    public void RequireJournal(StoreKey key)
    {
        if (!Abilities.RefusesKeysApart)
        {
            throw new BitfieldServerException(
                $"A command for the {key} was not sent, because the journal does not work behind a proxy that spreads keys over servers. "
                    + "Connect to one server, or to a cluster.",
                refusal: Refusal.Forbidden
            );
        }
    }

    /// <summary>Null behind a proxy, which has its own hash, and until the client's prefix is known.</summary>
    public int? SlotOf(in StoreKey key) =>
        Abilities.RefusesKeysApart && _clientPrefix is { } prefix ? HashSlots.Of(prefix, key.Name) : null;

    /// <summary>WithKeyPrefix does not tell its prefix, but it applies it to any argument that is a key.</summary>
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
                    database => database.ExecuteAsync("ECHO", [(RedisKey)key.Name], RedisSender.ReadPrimary),
                    cancellationToken
                )
                .ConfigureAwait(false);
        }
        catch (BitfieldServerException error) when (error.Refusal == Refusal.Forbidden)
        {
            echoed = await sender.EvaluateAsync(key, Script.Echo, cancellationToken).ConfigureAwait(false);
        }

        _clientPrefix = ((byte[])echoed!)[..^Encoding.UTF8.GetByteCount(key.Name)];
        return _clientPrefix;
    }
}
