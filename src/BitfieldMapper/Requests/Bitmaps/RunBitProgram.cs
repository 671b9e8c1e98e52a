using StackExchange.Redis;

namespace BitfieldMapper;

/// <summary>
/// Runs a program where its keys are, and leaves nothing behind. The reply is null where it cannot
/// run there, and the caller must read the keys.
/// </summary>
/// <param name="inputs">The program's keys.</param>
/// <param name="program">The program.</param>
/// <param name="onlyCounts">Asks for the number of bits set in the result, and not for its bytes.</param>
internal sealed class RunBitProgram(StoreKey[] inputs, BitProgram program, bool onlyCounts)
    : IRequest<(long Count, byte[] Bytes)?>
{
    public StoreKey Key => inputs[0];

    public string Name => onlyCounts ? "count" : "combine";

    // The keys are in this process already, so there is nowhere better to run it.
    public (long Count, byte[] Bytes)? RunIn(Keyspace keyspace) => null;

    public async ValueTask<(long Count, byte[] Bytes)?> SendAsync(
        RedisSender redis,
        CancellationToken cancellationToken
    )
    {
        var call = CallFor(redis);
        if (!redis.Abilities.RefusesKeysApart || call.Keys.Length + call.Values.Length > Plan.MaxCommandCost)
        {
            return null;
        }

        try
        {
            var reply = await redis.EvaluateAsync(Key, call, cancellationToken).ConfigureAwait(false);
            return onlyCounts ? ((long)reply, []) : (0, (byte[]?)reply ?? []);
        }
        catch (BitfieldException error) when (error is BitfieldServerException or BitfieldKeyTypeException)
        {
            // Reading the keys needs no script, no shared slot and no memory, and names a bad key.
            return null;
        }
    }

    private ScriptCall CallFor(RedisSender redis)
    {
        List<RedisKey> keys = [.. inputs.Select(redis.NameOf)];
        List<RedisValue> values = [onlyCounts ? "BITCOUNT" : "GET", inputs.Length];
        foreach (var (number, (operation, sources)) in program.Index())
        {
            // A result lives only inside the script, and has its neighbour's hash tag and ACL
            // pattern.
            keys.Add(FormattableString.Invariant($"{Key.Name}:scratch:{number}"));
            values.AddRange(operation.ToString(), sources.Length);
            foreach (var source in sources)
            {
                values.Add(1 + (source < 0 ? inputs.Length + ~source : source));
            }
        }

        return new(Script.Combine, [.. keys], [.. values], RedisSender.ReadPrimary);
    }
}
