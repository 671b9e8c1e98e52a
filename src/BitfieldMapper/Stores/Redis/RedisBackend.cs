using StackExchange.Redis;

namespace BitfieldMapper;

/// <summary>A store's commands as Redis commands, each sent at once.</summary>
internal sealed class RedisBackend : StoreBackend, ISharedReads
{
    private readonly RedisSender _sender;
    private readonly CommandFlags _readFlags;
    private readonly PlanRunner _plans;

    public RedisBackend(RedisSender sender, CommandFlags readFlags = RedisSender.ReadPrimary)
    {
        _sender = sender;
        _readFlags = readFlags;
        _plans = new(sender, this);
        Keys = new RedisKeyCommands(sender, readFlags);
        Bitmaps = new RedisBitmapCommands(sender, readFlags);
        Hashes = new RedisHashCommands(sender);
    }

    public override IKeyCommands Keys { get; }

    public override IBitmapCommands Bitmaps { get; }

    public override IHashCommands Hashes { get; }

    public override ValueTask<long?> ExecuteAsync(
        StoreKey key,
        Operation operation,
        CancellationToken cancellationToken
    )
    {
        if (!operation.Writes && _sender.Deployment.Kind == DeploymentKind.Proxy)
        {
            return ReadThroughProxyAsync(
                key,
                [operation],
                static replies => replies[0],
                cancellationToken
            );
        }

        var flags = operation.Writes ? RedisSender.Write : _readFlags;
        if (key.FullLength > 0 && operation.Writes)
        {
            return _sender.SendAsync(
                key,
                RedisOperations.Convert(key, [operation]),
                static (database, name, operations) =>
                    database.StringBitFieldAsync(name, operations, RedisSender.Write),
                static (replies, _) => RedisOperations.Pick(replies, 0),
                cancellationToken
            );
        }

        return _sender.SendAsync(
            key,
            (Operation: RedisOperations.Convert(operation), Flags: flags),
            static (database, name, call) =>
                database.StringBitFieldAsync(name, call.Operation, call.Flags),
            static (reply, _) => reply,
            cancellationToken
        );
    }

    public override ValueTask<long?[]> ExecuteAsync(
        StoreKey key,
        Operation[] operations,
        CancellationToken cancellationToken
    )
    {
        var writes = Operation.WrittenLength(operations) > 0;
        if (!writes && _sender.Deployment.Kind == DeploymentKind.Proxy)
        {
            return ReadThroughProxyAsync(
                key,
                operations,
                static replies => replies,
                cancellationToken
            );
        }

        var flags = writes ? RedisSender.Write : _readFlags;
        return _sender.SendAsync(
            key,
            (
                Operations: RedisOperations.Convert(key, operations),
                Flags: flags,
                Count: operations.Length
            ),
            static (database, name, call) =>
                database.StringBitFieldAsync(name, call.Operations, call.Flags),
            static (replies, call) => RedisOperations.Take(replies, call.Count),
            cancellationToken
        );
    }

    public override ValueTask<Outcome> RunAsync(Plan plan, CancellationToken cancellationToken) =>
        _plans.RunAsync(plan, cancellationToken);

    public override ValueTask<long?> RunForReplyAsync(
        Target target,
        int operation,
        CancellationToken cancellationToken
    ) =>
        _sender.SendAsync(
            target.Key,
            (
                Operations: RedisOperations.Convert(
                    target.Key,
                    target.Change.Operations,
                    target.Start
                ),
                Wanted: operation
            ),
            static (database, name, call) =>
                database.StringBitFieldAsync(name, call.Operations, RedisSender.Write),
            static (replies, call) => RedisOperations.Pick(replies, call.Wanted),
            cancellationToken
        );

    // SETRANGE cannot give a new page its full size.
    public override ValueTask<Outcome> OverwriteAsync(
        StoreKey key,
        int start,
        byte[] bytes,
        CancellationToken cancellationToken
    ) =>
        key.FullLength == 0
            ? PlainPlans.OverwriteAsync(_sender, key, start, bytes, cancellationToken)
            : base.OverwriteAsync(key, start, bytes, cancellationToken);

    public override ValueTask<Outcome[]> RunEachAsync(
        Plan[] plans,
        CancellationToken cancellationToken
    ) => _plans.RunEachAsync(plans, cancellationToken);

    public override ValueTask<byte[]?> ReadAsync(
        StoreKey key,
        ByteRange? range,
        CancellationToken cancellationToken
    )
    {
        if (range is { } part && !key.IsSmall)
        {
            return _sender.SendAsync(
                key,
                (Range: part, Flags: _readFlags),
                static (database, name, call) =>
                    database.StringGetRangeAsync(
                        name,
                        call.Range.Start,
                        call.Range.End - 1,
                        call.Flags
                    ),
                static byte[]? (reply, call) => BitPacking.Resize(reply, call.Range.Length),
                cancellationToken
            );
        }

        return _sender.SendAsync(
            key,
            (Range: range, Flags: _readFlags),
            static (database, name, call) => database.StringGetAsync(name, call.Flags),
            static (reply, call) => call.Range is { } part ? part.CutFrom(reply) : (byte[]?)reply,
            cancellationToken
        );
    }

    public override async ValueTask<byte[]?[]> ReadManyAsync(
        StoreKey[] keys,
        CancellationToken cancellationToken
    )
    {
        var deployment = _sender.Deployment;
        if (deployment.Kind == DeploymentKind.OneServer)
        {
            return await ReadTogetherAsync(keys, cancellationToken).ConfigureAwait(false);
        }

        // Keys with one hash tag share a slot. Others hardly ever do.
        var values = new byte[]?[keys.Length];
        var groups = Enumerable
            .Range(0, keys.Length)
            .GroupBy(i => deployment.TagOf(keys[i].Name) ?? keys[i].Name);
        await Task.WhenAll(groups.Select(ReadGroupAsync)).ConfigureAwait(false);
        return values;

        async Task ReadGroupAsync(IEnumerable<int> positions)
        {
            var read = await ReadTogetherAsync(
                    [.. positions.Select(i => keys[i])],
                    cancellationToken
                )
                .ConfigureAwait(false);
            foreach (var (position, value) in positions.Zip(read))
            {
                values[position] = value;
            }
        }
    }

    public ValueTask<byte[]?[]> ReadSharedAsync(StoreKey[] keys, Exception?[] errors) =>
        MultiGetAsync(keys, errors, CancellationToken.None);

    // The client would send BITFIELD_RO, on which twemproxy hangs up.
    private async ValueTask<T> ReadThroughProxyAsync<T>(
        StoreKey key,
        Operation[] reads,
        Func<long?[], T> select,
        CancellationToken cancellationToken
    )
    {
        object[] arguments = [(RedisKey)key.Name, .. CommandText.Format(reads).Split(' ')];
        var reply = await _sender
            .SendAsync(
                key,
                database => database.ExecuteAsync("BITFIELD", arguments, RedisSender.ReadPrimary),
                cancellationToken
            )
            .ConfigureAwait(false);
        return select(Array.ConvertAll((long[])reply!, value => (long?)value));
    }

    private async ValueTask<byte[]?[]> ReadTogetherAsync(
        StoreKey[] keys,
        CancellationToken cancellationToken
    )
    {
        try
        {
            if (keys.Length > 1)
            {
                return await MultiGetAsync(keys, errors: null, cancellationToken)
                    .ConfigureAwait(false);
            }
        }
        catch (BitfieldServerException error)
            when (error.Refusal is Refusal.SlotMoving or Refusal.KeysApart)
        {
            // Redis always answers for one key.
        }

        return await ReadEachAsync(keys, cancellationToken).ConfigureAwait(false);
    }

    private Task<byte[]?[]> ReadEachAsync(
        IEnumerable<StoreKey> keys,
        CancellationToken cancellationToken
    ) => Task.WhenAll(keys.Select(key => ReadAsync(key, range: null, cancellationToken).AsTask()));

    /// <summary>Throws for a key of another type, unless it has a place for the errors.</summary>
    private async ValueTask<byte[]?[]> MultiGetAsync(
        StoreKey[] keys,
        Exception?[]? errors,
        CancellationToken cancellationToken
    )
    {
        var names = Array.ConvertAll(keys, _sender.NameOf);
        var replies = await _sender
            .SendAsync(
                keys[0],
                database => database.StringGetAsync(names, _readFlags),
                cancellationToken
            )
            .ConfigureAwait(false);
        var values = Array.ConvertAll(replies, reply => (byte[]?)reply);
        if (Array.IndexOf(values, null) < 0)
        {
            return values;
        }

        // MGET gives nil for a key of another type too, where GET gives the error.
        RedisKey[] absent = [.. names.Where((_, i) => values[i] is null)];
        var existing = await _sender
            .SendAsync(
                keys[0],
                database => database.KeyExistsAsync(absent, _readFlags),
                cancellationToken
            )
            .ConfigureAwait(false);
        if (existing > 0)
        {
            var doubtful = Enumerable.Range(0, keys.Length).Where(i => values[i] is null);
            await Task.WhenAll(doubtful.Select(CheckTypeAsync)).ConfigureAwait(false);
        }

        return values;

        async Task CheckTypeAsync(int position)
        {
            try
            {
                await ReadAsync(keys[position], range: null, cancellationToken)
                    .ConfigureAwait(false);
            }
            catch (BitfieldKeyTypeException error) when (errors is not null)
            {
                errors[position] = error;
            }
        }
    }
}
