using StackExchange.Redis;

namespace BitfieldMapper;

/// <summary>The engine's operations and ranges as the client takes them.</summary>
internal static class RedisOperations
{
    public static BitFieldOperation Convert(in Operation operation)
    {
        var encoding = operation.Type.IsSigned
            ? BitFieldEncoding.Signed(operation.Type.Width)
            : BitFieldEncoding.Unsigned(operation.Type.Width);
        var overflow = operation.Overflow switch
        {
            Overflow.Saturate => BitFieldOverflow.Saturate,
            Overflow.Fail => BitFieldOverflow.Fail,
            _ => BitFieldOverflow.Wrap,
        };
        return operation.Kind switch
        {
            OperationKind.Get => BitFieldOperation.Get(encoding, operation.Offset),
            OperationKind.Set => BitFieldOperation.Set(encoding, operation.Offset, operation.Value, overflow),
            _ => BitFieldOperation.IncrementBy(encoding, operation.Offset, operation.Value, overflow),
        };
    }

    /// <summary>Ends with the key's reservation where it has a full length and something writes.</summary>
    public static BitFieldOperation[] Convert(in StoreKey key, ReadOnlySpan<Operation> operations, long movedBy = 0)
    {
        var reserves = key.FullLength > 0 && Operation.WrittenLength(operations) > 0;
        var converted = new BitFieldOperation[operations.Length + (reserves ? 1 : 0)];
        for (var i = 0; i < operations.Length; i++)
        {
            converted[i] = Convert(operations[i].MovedBy(movedBy));
        }

        if (reserves)
        {
            converted[^1] = Convert(key.Reservation);
        }

        return converted;
    }

    public static StringIndexType UnitOf(BitRange range) =>
        range.CountsBits ? StringIndexType.Bit : StringIndexType.Byte;

    public static long? First(Lease<long?> replies)
    {
        using (replies)
        {
            return replies.Span[0];
        }
    }

    public static OperationReply Pick(Lease<long?> replies, int position)
    {
        using (replies)
        {
            var anyFailed = false;
            foreach (var reply in replies.Span)
            {
                anyFailed |= reply is null;
            }

            return new(replies.Span[position] ?? 0, anyFailed);
        }
    }

    public static long?[] Take(Lease<long?> replies, int count)
    {
        using (replies)
        {
            return replies.Span[..count].ToArray();
        }
    }
}
