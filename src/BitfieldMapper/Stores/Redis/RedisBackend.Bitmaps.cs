using StackExchange.Redis;

namespace BitfieldMapper;

internal sealed partial class RedisBackend
{
    public override ValueTask<long> CountAsync(
        StoreKey key,
        BitRange range,
        CancellationToken cancellationToken
    ) =>
        SendAsync(
            key,
            database =>
                database.StringBitCountAsync(
                    key.Name,
                    range.Start,
                    range.End ?? -1,
                    UnitOf(range),
                    _readFlags
                ),
            cancellationToken
        );

    public override ValueTask<long> PositionAsync(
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
        return SendAsync(
            key,
            database =>
                database.StringBitPositionAsync(
                    key.Name,
                    bit,
                    range.Start,
                    end,
                    UnitOf(range),
                    _readFlags
                ),
            cancellationToken
        );
    }

    public override ValueTask<long> CombineAsync(
        BitOperator operation,
        StoreKey destination,
        StoreKey[] sources,
        CancellationToken cancellationToken
    )
    {
        var reply = SendAsync(
            destination,
            database =>
                database.StringBitOperationAsync(
                    ToBitwise(operation),
                    destination.Name,
                    Names(sources),
                    WriteFlags
                ),
            cancellationToken
        );
        return NameWrongTypeAsync(reply, sources, cancellationToken);
    }

    public override async ValueTask<long?> SetBitsAsync(
        StoreKey key,
        int[] offsets,
        bool value,
        CancellationToken cancellationToken
    ) =>
        (long?)
            await EvaluateAsync(
                    key,
                    Script.SetBits,
                    [key.Name],
                    [value ? 1 : 0, .. offsets.Select(offset => (RedisValue)offset)],
                    WriteFlags,
                    cancellationToken
                )
                .ConfigureAwait(false);

    public override async ValueTask<long?> MergeAsync(
        StoreKey key,
        byte[] bytes,
        bool overwrite,
        CancellationToken cancellationToken
    ) =>
        (long?)
            await EvaluateAsync(
                    key,
                    Script.Merge,
                    overwrite ? [key.Name] : [key.Name, Scratch(key, 0)],
                    [bytes],
                    WriteFlags,
                    cancellationToken
                )
                .ConfigureAwait(false);

    public override async ValueTask<byte[]> ReadAsync(
        StoreKey[] inputs,
        BitProgram program,
        CancellationToken cancellationToken
    ) =>
        (byte[]?)
            await RunProgramAsync(inputs, program, "GET", cancellationToken).ConfigureAwait(false)
        ?? [];

    public override async ValueTask<long> CountAsync(
        StoreKey[] inputs,
        BitProgram program,
        CancellationToken cancellationToken
    ) =>
        (long)
            await RunProgramAsync(inputs, program, "BITCOUNT", cancellationToken)
                .ConfigureAwait(false);

    public override ValueTask<bool> AddMemberAsync(
        StoreKey key,
        long member,
        CancellationToken cancellationToken
    ) =>
        SendAsync(
            key,
            database => database.SetAddAsync(key.Name, member, WriteFlags),
            cancellationToken
        );

    public override ValueTask<bool> RemoveMemberAsync(
        StoreKey key,
        long member,
        CancellationToken cancellationToken
    ) =>
        SendAsync(
            key,
            database => database.SetRemoveAsync(key.Name, member, WriteFlags),
            cancellationToken
        );

    public override async ValueTask<long[]> MembersAsync(
        StoreKey key,
        CancellationToken cancellationToken
    ) =>
        Array.ConvertAll(
            await SendAsync(
                    key,
                    database => database.SetMembersAsync(key.Name, _readFlags),
                    cancellationToken
                )
                .ConfigureAwait(false),
            member =>
                member.TryParse(out long number) ? number : throw new BitfieldKeyTypeException(key)
        );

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

    // It lives only inside one script, and has its neighbour's hash tag and ACL pattern.
    private static RedisKey Scratch(StoreKey neighbour, int number) =>
        FormattableString.Invariant($"{neighbour.Name}:scratch:{number}");

    private ValueTask<RedisResult> RunProgramAsync(
        StoreKey[] inputs,
        BitProgram program,
        string finalCommand,
        CancellationToken cancellationToken
    )
    {
        List<RedisValue> values = [finalCommand, inputs.Length];
        foreach (var (operation, sources) in program)
        {
            values.AddRange([
                operation.ToString(),
                sources.Length,
                .. sources.Select(source =>
                    (RedisValue)(1 + (source < 0 ? inputs.Length + ~source : source))
                ),
            ]);
        }

        RedisKey[] keys =
        [
            .. Names(inputs),
            .. program.Select((_, step) => Scratch(inputs[0], step)),
        ];
        const CommandFlags flags = CommandFlags.CommandRetryReadOnly | CommandFlags.DemandMaster;
        return NameWrongTypeAsync(
            EvaluateAsync(inputs[0], Script.Combine, keys, [.. values], flags, cancellationToken),
            inputs,
            cancellationToken
        );
    }

    // WRONGTYPE does not say which of several keys it means. Reading each finds that one, and
    // throws with its name.
    private async ValueTask<T> NameWrongTypeAsync<T>(
        ValueTask<T> reply,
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
                await Primary
                    .ReadRangeAsync(source, new(0, 1), cancellationToken)
                    .ConfigureAwait(false);
            }

            throw;
        }
    }
}
