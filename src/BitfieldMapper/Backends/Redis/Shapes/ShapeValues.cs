using System.Buffers;
using System.Buffers.Binary;
using System.Buffers.Text;

namespace BitfieldMapper;

/// <summary>The values of plans that share a shape, packed as the one argument that its script unpacks.</summary>
internal sealed class ShapeValues
{
    /// <summary>How struct.unpack spells bytes that come after their length.</summary>
    public const string AnyLength = "I4c0";

    [ThreadStatic]
    private static ShapeValues? _reusable;

    private readonly ArrayBufferWriter<byte> _buffer = new();

    /// <summary>Each target's, as <see cref="ShapeTarget.Values"/> has them, and then the receipt's.</summary>
    public static byte[] For(Shape shape, ReadOnlySpan<Plan> plans)
    {
        var values = _reusable ??= new();
        values._buffer.ResetWrittenCount();
        foreach (var plan in plans)
        {
            for (var i = 0; i < plan.Targets.Length; i++)
            {
                values.WriteArguments(plan.Targets[i], shape.Fields[i]);
                shape.Fields[i].WriteValues(values, plan.Targets[i]);
                values.WriteRowStarts(plan.Targets[i].Change.Audit);
            }

            if (plan.Receipt is { } receipt)
            {
                if (!receipt.KeepsOutcome)
                {
                    values.WriteLength(receipt.Fingerprint.Length);
                }

                values.Write(receipt.Fingerprint);
                values.WriteText((long)receipt.KeepFor.TotalMilliseconds);
                values.Write(receipt.Ending(plan.Targets));
            }
        }

        return values._buffer.WrittenSpan.ToArray();
    }

    public void Write(ReadOnlySpan<byte> bytes) => _buffer.Write(bytes);

    /// <summary>For a command's argument. Redis is slow to make one of a Lua number, and not exact.</summary>
    public void WriteText(long number)
    {
        var text = _buffer.GetSpan(21);
        Utf8Formatter.TryFormat(number, text, out var length);
        text[length] = 0;
        _buffer.Advance(length + 1);
    }

    public void WriteNumber(long number)
    {
        BinaryPrimitives.WriteDoubleBigEndian(_buffer.GetSpan(sizeof(double)), number);
        _buffer.Advance(sizeof(double));
    }

    private void WriteLength(int length)
    {
        BinaryPrimitives.WriteInt32BigEndian(_buffer.GetSpan(sizeof(int)), length);
        _buffer.Advance(sizeof(int));
    }

    private void WriteRowStarts(Audit? audit)
    {
        foreach (var value in audit?.Values ?? [])
        {
            WriteLength(audit!.Subject.Length + value.Label.Length);
            Write(audit.Subject);
            Write(value.Label);
        }
    }

    private void WriteArguments(in Target target, ShapeFields fields)
    {
        if (!ShapeTarget.StartsKey(target))
        {
            WriteText(target.Start);
            WriteText(target.Range.End - 1);
        }

        if (target.Change.Creation is { } creation)
        {
            Write(creation.Bytes);
            if (!fields.WritesExpiry)
            {
                WriteDuration(creation.Expiry);
            }
        }

        WriteDuration(target.Change.Expiry);
    }

    private void WriteDuration(Expiry expiry)
    {
        if (expiry.Kind == ExpiryKind.After)
        {
            WriteText(expiry.Milliseconds);
        }
    }
}
