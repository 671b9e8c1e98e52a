namespace BitfieldMapper;

/// <summary>The values of plans that share a shape, packed as the one argument that its script unpacks.</summary>
internal sealed class ShapeValues : ByteWriter
{
    /// <summary>How struct.unpack spells bytes that come after their length.</summary>
    public const string AnyLength = "I4c0";

    [ThreadStatic]
    private static ShapeValues? _reusable;

    /// <summary>Each target's, as <see cref="ShapeTarget.Values"/> has them, and then the receipt's.</summary>
    public static byte[] For(Shape shape, ReadOnlySpan<Plan> plans)
    {
        // One that an error has left half written is not used again.
        var values = _reusable ?? new();
        _reusable = null;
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
                    values.AppendInt32(receipt.Fingerprint.Length);
                }

                values.Append(receipt.Fingerprint);
                values.WriteText((long)receipt.KeepFor.TotalMilliseconds);
                values.Append(receipt.Ending(plan.Targets));
            }
        }

        _reusable = values;
        return values.Drain();
    }

    /// <summary>For a command's argument. Redis is slow to make one of a Lua number, and not exact.</summary>
    public void WriteText(long number)
    {
        AppendDigits(number);
        AppendByte(0);
    }

    public void WriteWithLength(ReadOnlySpan<byte> bytes)
    {
        AppendInt32(bytes.Length);
        Append(bytes);
    }

    /// <summary>The first and last byte of some in a target's range, as GETRANGE takes them.</summary>
    public void WriteRange(ByteRange range, long start)
    {
        WriteText(start + range.Start);
        WriteText(start + range.End - 1);
    }

    public void WriteNumber(long number) => AppendDouble(number);

    private void WriteRowStarts(Audit? audit)
    {
        foreach (var value in audit?.Values ?? [])
        {
            AppendInt32(audit!.Subject.Length + value.Label.Length);
            Append(audit.Subject);
            Append(value.Label);
        }
    }

    private void WriteArguments(in Target target, ShapeFields fields)
    {
        if (!ShapeTarget.StartsKey(target))
        {
            WriteRange(Window.FirstRead(target.Change), target.Start);
        }

        if (target.Change.Creation is { } creation && !fields.WritesExpiry)
        {
            WriteDuration(creation.Expiry);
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
