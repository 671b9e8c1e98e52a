using System.Buffers;
using System.Buffers.Binary;
using System.Buffers.Text;
using StackExchange.Redis;

namespace BitfieldMapper;

/// <summary>
/// Writes a plan as the arguments of plan.lua. A step is: the first and last byte to read (text, empty for none),
/// how many of them to reply with, the guarded fields with their ranges, and the argument count of each BITFIELD.
/// </summary>
internal sealed class PlanArguments
{
    // Lua's unpack fails at 8,000 values, and an operation takes up to six.
    private const int OperationsPerCall = 1000;

    private static readonly string[] TypeNames = [.. Enumerable.Range(0, 128).Select(i => new BitfieldType(i >= 64, (i % 64) + 1).ToString())];

    [ThreadStatic]
    private static PlanArguments? _reusable;

    private readonly ArrayBufferWriter<byte> _steps = new();
    private readonly List<RedisValue> _values = [];

    public static RedisValue[] For(in StoreKey key, Plan plan, params ReadOnlySpan<RedisValue> trailing)
    {
        var writer = _reusable ??= new();
        writer._steps.ResetWrittenCount();
        writer._values.Clear();

        // The usual plan, one update, reads the same bytes for its reply and for its guard.
        var sharesRead = plan.Snapshot is [var only] && plan.Changes[0].Window == only;
        foreach (var range in sharesRead ? [] : plan.Snapshot)
        {
            writer.WriteStep(key, new(range, []), reply: true);
        }

        for (var i = 0; i < plan.Changes.Length; i++)
        {
            writer.WriteStep(key, plan.Changes[i], reply: sharesRead && i == 0);
        }

        return [writer._steps.WrittenSpan.ToArray(), .. writer._values, .. trailing];
    }

    private void WriteStep(in StoreKey key, Change change, bool reply)
    {
        var reads = reply || change.Guard is not null;
        var fields = change.Guard?.Fields ?? [];
        WriteText(reads ? change.Window.Start : null);
        WriteText(reads ? change.Window.End - 1 : null);
        Write(reply ? (ulong)change.Window.Length : 0, 4);
        Write((ulong)fields.Length, 2);
        Write((ulong)((change.Operations.Length + OperationsPerCall - 1) / OperationsPerCall), 2);
        foreach (var field in fields)
        {
            WriteGuard(field);
        }

        for (var start = 0; start < change.Operations.Length; start += OperationsPerCall)
        {
            WriteCall(key, change, change.Operations.AsSpan(start, Math.Min(OperationsPerCall, change.Operations.Length - start)));
        }
    }

    // The script reads bits as unsigned, where the negative values come last: a range across zero is two ranges.
    private void WriteGuard(in FieldGuard field)
    {
        var mask = ulong.MaxValue >> (64 - field.Type.Width);
        Write((ulong)field.Offset, 4);
        Write((ulong)field.Type.Width, 1);
        Write((ulong)(field.Admitted.Length + (Array.Exists(field.Admitted, CrossesZero) ? 1 : 0)), 2);
        foreach (var range in field.Admitted)
        {
            Write((ulong)range.Min & mask, 8);
            if (CrossesZero(range))
            {
                Write(mask, 8);
                Write(0, 8);
            }

            Write((ulong)range.Max & mask, 8);
        }

        static bool CrossesZero(ValueRange range) => range is { Min: < 0, Max: >= 0 };
    }

    private void WriteCall(in StoreKey key, Change change, ReadOnlySpan<Operation> operations)
    {
        var start = _values.Count;
        var overflow = Overflow.Wrap;
        foreach (var operation in operations)
        {
            // Once a guard has admitted the change nothing in it can fail, so FAIL need not be sent.
            var wanted = operation.CanFail && change.Guard is not null ? overflow : operation.Overflow;
            if (wanted != overflow)
            {
                _values.AddRange("OVERFLOW", CommandText.Policies[(int)(overflow = wanted)]);
            }

            WriteOperation(operation.MovedBy(change.Window.Start));
        }

        if (key.FullLength > 0)
        {
            WriteOperation(key.Reservation);
        }

        Write((ulong)(_values.Count - start), 2);
    }

    private void WriteOperation(in Operation write) =>
        _values.AddRange(CommandText.Verbs[(int)write.Kind], TypeNames[(write.Type.IsSigned ? 63 : -1) + write.Type.Width], write.Offset, write.Value);

    private void WriteText(long? number)
    {
        if (number is { } value && Utf8Formatter.TryFormat(value, _steps.GetSpan(20), out var length))
        {
            _steps.Advance(length);
        }

        Write(0, 1);
    }

    private void Write(ulong value, int byteCount)
    {
        BinaryPrimitives.WriteUInt64BigEndian(_steps.GetSpan(8), value << (64 - (8 * byteCount)));
        _steps.Advance(byteCount);
    }
}
