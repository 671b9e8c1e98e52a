using StackExchange.Redis;

namespace BitfieldMapper;

/// <summary>The engine's operations and plans as the client's BITFIELD subcommands.</summary>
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
            OperationKind.Set => BitFieldOperation.Set(
                encoding,
                operation.Offset,
                operation.Value,
                overflow
            ),
            _ => BitFieldOperation.IncrementBy(
                encoding,
                operation.Offset,
                operation.Value,
                overflow
            ),
        };
    }

    public static BitFieldOperation[] Convert(in StoreKey key, Operation[] operations, bool writes)
    {
        var converted = Allocate(key, operations.Length, writes);
        for (var i = 0; i < operations.Length; i++)
        {
            converted[i] = Convert(operations[i]);
        }

        return converted;
    }

    /// <summary>A plan without guards: the snapshot as 64-bit reads, then the writes.</summary>
    public static BitFieldOperation[] Convert(in StoreKey key, Plan plan)
    {
        var count =
            plan.Snapshot.Sum(range => (range.Length + 7) / 8)
            + plan.Changes.Sum(change => change.Operations.Length);
        var converted = Allocate(key, count, plan.Writes);
        var next = 0;
        foreach (var range in plan.Snapshot)
        {
            for (var start = range.Start; start < range.End; start += 8)
            {
                converted[next++] = BitFieldOperation.Get(BitFieldEncoding.Int64, start * 8);
            }
        }

        foreach (var change in plan.Changes)
        {
            foreach (var operation in change.Operations)
            {
                converted[next++] = Convert(operation.MovedBy(change.Window.Start));
            }
        }

        return converted;
    }

    public static byte[] ReadSnapshot(Plan plan, ReadOnlySpan<long?> replies)
    {
        var snapshot = new byte[plan.SnapshotLength];
        var at = 0;
        var next = 0;
        foreach (var range in plan.Snapshot)
        {
            var bytes = snapshot.AsSpan(at, range.Length);
            for (var i = 0; i < bytes.Length; i += 8)
            {
                BitPacking.Store(bytes[i..], (ulong)replies[next++]!.Value);
            }

            at += range.Length;
        }

        return snapshot;
    }

    private static BitFieldOperation[] Allocate(in StoreKey key, int count, bool writes)
    {
        if (!writes || key.FullLength == 0)
        {
            return new BitFieldOperation[count];
        }

        var converted = new BitFieldOperation[count + 1];
        converted[count] = Convert(key.Reservation);
        return converted;
    }
}
