using System.Buffers;
using System.Buffers.Binary;
using System.Buffers.Text;

namespace BitfieldMapper;

/// <summary>
/// The values of plans that share a shape, packed in the order in which <see cref="ShapeTarget"/>
/// unpacks them.
/// </summary>
internal static class ShapeValues
{
    [ThreadStatic]
    private static ArrayBufferWriter<byte>? _reusable;

    public static byte[] For(ReadOnlySpan<Plan> plans)
    {
        var values = _reusable ??= new();
        values.ResetWrittenCount();
        foreach (var plan in plans)
        {
            foreach (ref readonly var target in plan.Targets.AsSpan())
            {
                WriteArguments(values, target);
                WriteNumbers(values, target.Change);
            }
        }

        return values.WrittenSpan.ToArray();
    }

    private static void WriteArguments(ArrayBufferWriter<byte> values, in Target target)
    {
        var change = target.Change;
        if (target.Start != 0)
        {
            WriteText(values, target.Start);
            WriteText(values, target.Range.End - 1);
        }

        if (change.Creation is { } creation)
        {
            values.Write(creation.Bytes);
            WriteDuration(values, creation.Expiry);
        }

        if (change.Bytes is not null)
        {
            values.Write(change.Bytes);
        }

        WriteDuration(values, change.Expiry);
    }

    // Bounds count from the type's minimum, so that the script needs no negative numbers.
    private static void WriteNumbers(ArrayBufferWriter<byte> values, Change change)
    {
        foreach (ref readonly var check in change.Checks.AsSpan())
        {
            if (Shapes.HasMin(check))
            {
                WriteNumber(values, check.Range.Min - check.Type.MinValue);
            }

            if (Shapes.HasMax(check))
            {
                WriteNumber(values, check.Range.Max - check.Type.MinValue);
            }
        }

        // An amount is cut down to one with the same effect that a double holds exactly.
        foreach (ref readonly var operation in change.Operations.AsSpan())
        {
            var size = 1L << operation.Type.Width;
            var wraps = operation.Overflow == Overflow.Wrap;
            WriteNumber(
                values,
                wraps ? operation.Value & (size - 1) : Math.Clamp(operation.Value, -size, size)
            );
        }
    }

    private static void WriteDuration(ArrayBufferWriter<byte> values, Expiry expiry)
    {
        if (expiry.Kind == ExpiryKind.After)
        {
            WriteText(values, expiry.Milliseconds);
        }
    }

    // Redis is slow to turn a Lua number into an argument.
    private static void WriteText(ArrayBufferWriter<byte> values, long number)
    {
        var text = values.GetSpan(21);
        Utf8Formatter.TryFormat(number, text, out var length);
        text[length] = 0;
        values.Advance(length + 1);
    }

    private static void WriteNumber(ArrayBufferWriter<byte> values, long number)
    {
        BinaryPrimitives.WriteDoubleBigEndian(values.GetSpan(sizeof(double)), number);
        values.Advance(sizeof(double));
    }
}
