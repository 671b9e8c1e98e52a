using System.Buffers;
using System.Buffers.Binary;
using System.Buffers.Text;
using System.Runtime.InteropServices;
using System.Text;
using StackExchange.Redis;

namespace BitfieldMapper;

/// <summary>
/// Writes a plan as the arguments of plan.lua. A step is: the first and last byte to read (as
/// text), their number (zero to read none), whether to reply with them, the guarded fields with
/// their ranges, and the argument count of each BITFIELD.
/// </summary>
internal sealed class PlanArguments
{
    // Lua's unpack fails at 8,000 values, and an operation takes up to six.
    private const int OperationsPerCall = 1000;

    private static readonly string[] TypeNames =
    [
        .. Enumerable.Range(0, 256).Select(code => new BitfieldType(code).ToString()),
    ];

    // How to unpack a field of each byte length. No piece exceeds four bytes, which is all that a
    // 32-bit server can unpack at once.
    private static readonly byte[][] Formats =
    [
        .. from length in Enumerable.Range(0, 10)
        select Encoding.ASCII.GetBytes(
            $">I{(length < 5 ? 0 : 1)}I{Math.Min(length, 4)}I{Math.Max(0, length - 5)}\0"
        ),
    ];

    [ThreadStatic]
    private static PlanArguments? _reusable;

    private readonly ArrayBufferWriter<byte> _steps = new();
    private readonly List<RedisValue> _values = [];

    public static RedisValue[] For(
        in StoreKey key,
        Plan plan,
        params ReadOnlySpan<RedisValue> trailing
    )
    {
        var writer = _reusable ??= new();
        writer._steps.ResetWrittenCount();
        CollectionsMarshal.SetCount(writer._values, 1);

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

        writer._values[0] = writer._steps.WrittenSpan.ToArray();
        writer._values.AddRange(trailing);
        return [.. writer._values];
    }

    private void WriteStep(in StoreKey key, Change change, bool reply)
    {
        var fields = change.Guard?.Fields ?? [];
        WriteText(change.Window.Start);
        WriteText(change.Window.End - 1);
        Write(reply || change.Guard is not null ? (ulong)change.Window.Length : 0, 4);
        Write(reply ? 1u : 0, 1);
        Write((ulong)fields.Length, 2);
        Write((ulong)((change.Operations.Length + OperationsPerCall - 1) / OperationsPerCall), 2);
        foreach (var field in fields)
        {
            WriteGuard(field);
        }

        for (var start = 0; start < change.Operations.Length; start += OperationsPerCall)
        {
            WriteCall(
                key,
                change,
                change.Operations.AsSpan(
                    start,
                    Math.Min(OperationsPerCall, change.Operations.Length - start)
                )
            );
        }
    }

    // The script takes a field's one to nine bytes as a high part of up to five and a low part, and
    // compares them unsigned. There the negative values come last, so a range across zero is two
    // ranges.
    private void WriteGuard(in FieldGuard field)
    {
        var before = (int)(field.Offset & 7);
        var width = field.Type.Width;
        var length = (before + width + 7) / 8;
        var after = (length * 8) - before - width;
        var lowBits = Math.Max(0, length - 5) * 8;
        Write((ulong)(field.Offset >> 3) + 1, 4);
        _steps.Write(Formats[length]);
        Write(BitConverter.DoubleToUInt64Bits(1L << (width + after - lowBits)), 8);
        Write(
            (ulong)(field.Admitted.Length + (Array.Exists(field.Admitted, CrossesZero) ? 1 : 0)),
            2
        );
        foreach (var range in field.Admitted)
        {
            WriteBound(range.Min, upper: false);
            if (CrossesZero(range))
            {
                WriteBound(-1, upper: true);
                WriteBound(0, upper: false);
            }

            WriteBound(range.Max, upper: true);
        }

        static bool CrossesZero(ValueRange range) => range is { Min: < 0, Max: >= 0 };

        void WriteBound(long value, bool upper)
        {
            var bound =
                ((UInt128)((ulong)value & (ulong.MaxValue >> (64 - width))) << after)
                + (upper ? (1u << after) - 1 : 0);
            Write(BitConverter.DoubleToUInt64Bits((long)(bound >> lowBits)), 8);
            Write((ulong)bound & ((1UL << lowBits) - 1), 4);
        }
    }

    private void WriteCall(in StoreKey key, Change change, ReadOnlySpan<Operation> operations)
    {
        var start = _values.Count;
        var overflow = Overflow.Wrap;
        foreach (var operation in operations)
        {
            // Once a guard has admitted the change nothing in it can fail, so FAIL need not be
            // sent.
            var wanted =
                operation.CanFail && change.Guard is not null ? overflow : operation.Overflow;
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
        _values.AddRange(
            CommandText.Verbs[(int)write.Kind],
            TypeNames[write.Type.Code],
            write.Offset,
            write.Value
        );

    private void WriteText(long number)
    {
        Utf8Formatter.TryFormat(number, _steps.GetSpan(20), out var length);
        _steps.Advance(length);
        Write(0, 1);
    }

    private void Write(ulong value, int byteCount)
    {
        BinaryPrimitives.WriteUInt64BigEndian(_steps.GetSpan(8), value << (64 - (8 * byteCount)));
        _steps.Advance(byteCount);
    }
}
