using StackExchange.Redis;

namespace BitfieldMapper;

/// <summary>Reads many keys with MGET, and still refuses a key of another type as GET would.</summary>
/// <param name="redis">Sends the commands.</param>
/// <param name="inPlace">Whether values stay in the client's buffer.</param>
/// <param name="cancellationToken">Ends the wait.</param>
internal sealed class MultiGet(RedisSender redis, bool inPlace, CancellationToken cancellationToken)
{
    /// <summary>Takes one command for each group of keys that can share one.</summary>
    public async ValueTask<StoredValues> ReadAnywhereAsync(StoreKey[] keys)
    {
        if (!redis.Abilities.IsSharded)
        {
            return await ReadGroupAsync(keys).ConfigureAwait(false);
        }

        // Keys with one hash tag share a slot. Others hardly ever do.
        int[][] groups =
        [
            .. Enumerable
                .Range(0, keys.Length)
                .GroupBy(i => redis.Deployment.TagOf(keys[i].Name) ?? keys[i].Name)
                .Select(group => group.ToArray()),
        ];
        var reads = groups.Select(group => ReadGroupAsync(Array.ConvertAll(group, i => keys[i])).AsTask());
        var values = new StoredValues(keys.Length);
        foreach (var (group, read) in groups.Zip(await Task.WhenAll(reads).ConfigureAwait(false)))
        {
            values.TakeFrom(read, group);
        }

        return values;
    }

    /// <summary>Takes one MGET.</summary>
    /// <param name="keys">Keys that can share a command.</param>
    /// <param name="errors">
    /// Takes the error of each key of another type, which is otherwise thrown. The other keys then
    /// keep their values, because reading those again could show a later write.
    /// </param>
    public async ValueTask<StoredValues> ReadTogetherAsync(StoreKey[] keys, Exception?[]? errors)
    {
        var values =
            inPlace && redis.Abilities.TakesRawCommands
                ? await LeaseAsync(keys).ConfigureAwait(false)
                : await CopyAsync(keys).ConfigureAwait(false);
        var missing = values.MissingPositions();
        if (missing.Length == 0)
        {
            return values;
        }

        // MGET gives nil for a key of another type too, where GET gives the error.
        var existing = await redis
            .SendAsync(
                keys[0],
                Array.ConvertAll(missing, position => (RedisKey)keys[position].Name),
                (database, _, names) => database.KeyExistsAsync(names, redis.ReadFlags),
                static (count, _) => count,
                cancellationToken
            )
            .ConfigureAwait(false);
        if (existing > 0)
        {
            await Task.WhenAll(missing.Select(CheckTypeAsync)).ConfigureAwait(false);
        }

        return values;

        async Task CheckTypeAsync(int position)
        {
            try
            {
                await GetAsync(keys[position]).ConfigureAwait(false);
            }
            catch (BitfieldKeyTypeException error) when (errors is not null)
            {
                errors[position] = error;
            }
        }
    }

    private static StoredValues Copies(RedisValue[] reply)
    {
        var values = new StoredValues(reply.Length);
        for (var i = 0; i < reply.Length; i++)
        {
            values.Set(i, reply[i]);
        }

        return values;
    }

    private static StoredValues Leases(RespResult reply, int count)
    {
        using (reply)
        {
            var values = new StoredValues(count);
            var reader = reply.Read();
            for (var i = 0; i < count; i++)
            {
                reader.MoveNextScalar();
                values.SetInPlace(i, reader.ReadLease());
            }

            return values;
        }
    }

    private async ValueTask<StoredValues> ReadGroupAsync(StoreKey[] keys)
    {
        try
        {
            if (keys.Length > 1)
            {
                return await ReadTogetherAsync(keys, errors: null).ConfigureAwait(false);
            }
        }
        catch (BitfieldServerException error) when (error.Refusal is Refusal.SlotMoving or Refusal.KeysApart)
        {
            // Redis always answers for one key.
        }

        var values = new StoredValues(keys.Length);
        await Task.WhenAll(keys.Select((key, i) => GetAsync(key, values, i))).ConfigureAwait(false);
        return values;
    }

    private ValueTask<byte[]?> GetAsync(StoreKey key) =>
        redis.SendAsync(
            key,
            redis.ReadFlags,
            static (database, name, flags) => database.StringGetAsync(name, flags),
            static (reply, _) => (byte[]?)reply,
            cancellationToken
        );

    private async Task GetAsync(StoreKey key, StoredValues values, int position)
    {
        if (!inPlace)
        {
            values.Set(position, await GetAsync(key).ConfigureAwait(false));
            return;
        }

        var lease = await redis
            .SendAsync(key, database => database.StringGetLeaseAsync(key.Name, redis.ReadFlags), cancellationToken)
            .ConfigureAwait(false);
        values.SetInPlace(position, lease);
    }

    private ValueTask<StoredValues> CopyAsync(StoreKey[] keys) =>
        redis.SendAsync(
            keys[0],
            (Names: Array.ConvertAll(keys, redis.NameOf), Flags: redis.ReadFlags),
            static (database, _, call) => database.StringGetAsync(call.Names, call.Flags),
            static (reply, _) => Copies(reply),
            cancellationToken
        );

    private ValueTask<StoredValues> LeaseAsync(StoreKey[] keys) =>
        redis.SendAsync(
            keys[0],
            (Names: Array.ConvertAll(keys, key => (RedisKeyOrValue)redis.NameOf(key)), Flags: redis.ReadFlags),
            static (database, _, call) => database.ExecuteRespAsync("MGET", call.Names, call.Flags),
            static (reply, call) => Leases(reply, call.Names.Length),
            cancellationToken
        );
}
