using StackExchange.Redis;

namespace BitfieldMapper;

internal sealed class RedisBitmapCommands(RedisSender sender, CommandFlags readFlags)
    : IBitmapCommands
{
    public ValueTask<long> CountAsync(
        StoreKey key,
        BitRange range,
        CancellationToken cancellationToken
    ) =>
        sender.SendAsync(
            key,
            database =>
                database.StringBitCountAsync(
                    key.Name,
                    range.Start,
                    range.End ?? -1,
                    UnitOf(range),
                    readFlags
                ),
            cancellationToken
        );

    public ValueTask<long> PositionAsync(
        StoreKey key,
        bool bit,
        BitRange range,
        CancellationToken cancellationToken
    )
    {
        // The client takes one extreme value to mean "no end". Its neighbour is just as far outside
        // any string.
        var end =
            range.End == StringIndex.Unbounded
                ? StringIndex.Unbounded ^ 1
                : range.End ?? StringIndex.Unbounded;
        return sender.SendAsync(
            key,
            database =>
                database.StringBitPositionAsync(
                    key.Name,
                    bit,
                    range.Start,
                    end,
                    UnitOf(range),
                    readFlags
                ),
            cancellationToken
        );
    }

    public ValueTask<long> CombineAsync(
        BitOperator operation,
        StoreKey destination,
        StoreKey[] sources,
        CancellationToken cancellationToken
    )
    {
        var names = Array.ConvertAll(sources, sender.NameOf);
        var reply = sender.OutlastMoveAsync(
            () => sender.SendAsync(destination, Send, cancellationToken),
            cancellationToken
        );
        return NameWrongTypeAsync(reply, sources, cancellationToken);

        Task<long> Send(IDatabaseAsync database) =>
            database.StringBitOperationAsync(
                ToBitwise(operation),
                destination.Name,
                names,
                RedisSender.Write
            );
    }

    public async ValueTask<byte[]?> TryReadAsync(
        StoreKey[] inputs,
        BitProgram program,
        CancellationToken cancellationToken
    )
    {
        var reply = await TryRunAsync(inputs, program, "GET", cancellationToken)
            .ConfigureAwait(false);
        return reply is null ? null : (byte[]?)reply ?? [];
    }

    public async ValueTask<long?> TryCountAsync(
        StoreKey[] inputs,
        BitProgram program,
        CancellationToken cancellationToken
    ) =>
        (long?)
            await TryRunAsync(inputs, program, "BITCOUNT", cancellationToken).ConfigureAwait(false);

    public ValueTask<bool> AddMemberAsync(
        StoreKey key,
        long member,
        CancellationToken cancellationToken
    ) =>
        sender.SendAsync(
            key,
            database => database.SetAddAsync(key.Name, member, RedisSender.Write),
            cancellationToken
        );

    public ValueTask<bool> RemoveMemberAsync(
        StoreKey key,
        long member,
        CancellationToken cancellationToken
    ) =>
        sender.SendAsync(
            key,
            database => database.SetRemoveAsync(key.Name, member, RedisSender.Write),
            cancellationToken
        );

    public async ValueTask<long[]> MembersAsync(StoreKey key, CancellationToken cancellationToken)
    {
        var members = await sender
            .SendAsync(
                key,
                database => database.SetMembersAsync(key.Name, readFlags),
                cancellationToken
            )
            .ConfigureAwait(false);
        return Array.ConvertAll(members, member =>
            member.TryParse(out long number) ? number : throw new BitfieldKeyTypeException(key)
        );
    }

    private static StringIndexType UnitOf(BitRange range) =>
        range.CountsBits ? StringIndexType.Bit : StringIndexType.Byte;

    private static Bitwise ToBitwise(BitOperator operation) =>
        operation switch
        {
            BitOperator.And => Bitwise.And,
            BitOperator.Or => Bitwise.Or,
            BitOperator.Xor => Bitwise.Xor,
            _ => Bitwise.Not,
        };

    private ScriptCall CallFor(StoreKey[] inputs, BitProgram program, string finalCommand)
    {
        List<RedisKey> keys = [.. inputs.Select(sender.NameOf)];
        List<RedisValue> values = [finalCommand, inputs.Length];
        foreach (var (number, (operation, sources)) in program.Index())
        {
            // A result lives only inside the script, and has its neighbour's hash tag and ACL
            // pattern.
            keys.Add(FormattableString.Invariant($"{inputs[0].Name}:scratch:{number}"));
            values.AddRange(operation.ToString(), sources.Length);
            foreach (var source in sources)
            {
                values.Add(1 + (source < 0 ? inputs.Length + ~source : source));
            }
        }

        return new(Script.Combine, [.. keys], [.. values], RedisSender.ReadPrimary);
    }

    private async ValueTask<RedisResult?> TryRunAsync(
        StoreKey[] inputs,
        BitProgram program,
        string finalCommand,
        CancellationToken cancellationToken
    )
    {
        // A proxy runs a script wherever its first key lives, whether or not the others do.
        var call = CallFor(inputs, program, finalCommand);
        if (
            sender.Deployment.Kind == DeploymentKind.Proxy
            || call.Keys.Length + call.Values.Length > Plan.MaxCommandCost
        )
        {
            return null;
        }

        try
        {
            return await sender
                .EvaluateAsync(inputs[0], call, cancellationToken)
                .ConfigureAwait(false);
        }
        catch (BitfieldException error)
            when (error is BitfieldServerException or BitfieldKeyTypeException)
        {
            // Reading the keys needs no script, no shared slot and no memory, and names a bad key.
            return null;
        }
    }

    // WRONGTYPE does not say which of several keys it means. Reading each finds that one, and
    // throws with its name.
    private async ValueTask<long> NameWrongTypeAsync(
        ValueTask<long> reply,
        StoreKey[] sources,
        CancellationToken cancellationToken
    )
    {
        try
        {
            return await reply.ConfigureAwait(false);
        }
        catch (BitfieldKeyTypeException)
        {
            foreach (var source in sources)
            {
                await sender
                    .SendAsync(
                        source,
                        database =>
                            database.StringGetRangeAsync(
                                source.Name,
                                0,
                                0,
                                RedisSender.ReadPrimary
                            ),
                        cancellationToken
                    )
                    .ConfigureAwait(false);
            }

            throw;
        }
    }
}
