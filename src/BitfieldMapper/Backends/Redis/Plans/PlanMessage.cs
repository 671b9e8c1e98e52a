namespace BitfieldMapper;

/// <summary>Writes plans as plan.lua reads them. Each write is a ready command, without its key.</summary>
internal sealed class PlanMessage
{
    // Lua's unpack fails at 8,000 values, and an operation takes up to six.
    private const int OperationsPerCommand = 1000;
    private const int LargestReusedBuffer = 256 * 1024;

    private static readonly string[] TypeNames =
    [
        .. Enumerable.Range(0, 256).Select(code => new BitfieldType(code).ToString()),
    ];

    [ThreadStatic]
    private static PlanMessage? _reusable;

    private readonly MessagePackWriter _writer = new();

    /// <param name="plans">The plans.</param>
    /// <param name="targets">How many they have in all, which is where the receipts' keys start.</param>
    /// <param name="journals">Theirs, in the order of the streams that end the keys.</param>
    public static byte[] For(ReadOnlySpan<Plan> plans, int targets, List<string>? journals)
    {
        var message = _reusable ?? new();
        _reusable = null;
        message._writer.StartList(plans.Length);
        var keyNumber = targets;
        foreach (var plan in plans)
        {
            message._writer.StartList(plan.Receipt is null ? 1 : 2);
            message._writer.StartList(plan.Targets.Length);
            foreach (var target in plan.Targets)
            {
                message.WriteTarget(target);
                if (target.Change.Audit is { } audit)
                {
                    message.WriteAudit(audit, journals!.IndexOf(audit.Journal) + 1, target.Change.Deletes);
                }
            }

            if (plan.Receipt is { } receipt)
            {
                message.WriteReceipt(receipt, plan.Targets, ++keyNumber);
            }
        }

        var bytes = message._writer.Drain();
        _reusable = message._writer.Capacity <= LargestReusedBuffer ? message : null;
        return bytes;
    }

    private void WriteReceipt(Receipt receipt, Target[] targets, int keyNumber)
    {
        _writer.StartList(5);
        _writer.Write(keyNumber);
        _writer.Write(receipt.Fingerprint);
        _writer.WriteText((long)receipt.KeepFor.TotalMilliseconds);
        WriteOptional(receipt.Ending(targets));
        _writer.Write(receipt.KeepsOutcome);
    }

    /// <summary>The last item of its target.</summary>
    private void WriteAudit(Audit audit, int journal, bool deletes)
    {
        _writer.StartList(4);
        _writer.Write(journal);
        _writer.Write(deletes);
        _writer.Write(audit.Subject);
        _writer.StartList(audit.Values.Length);
        foreach (var value in audit.Values)
        {
            _writer.StartList(1 + (3 * value.Places.Length));
            _writer.Write(value.Label);
            foreach (var place in value.Places)
            {
                _writer.Write(place.Offset);
                _writer.Write(place.Type.Width);
                _writer.Write(place.Type.IsSigned);
            }
        }
    }

    private void WriteTarget(in Target target)
    {
        var change = target.Change;
        _writer.StartList(change.Audit is null ? 10 : 11);

        // Even a target that wants no bytes reads one, which finds a key of another type in time.
        _writer.WriteText(target.Start);
        _writer.WriteText(target.Start + Math.Max(change.Length, 1) - 1);
        _writer.Write(change.Length);
        WriteOptional(
            change.Requires switch
            {
                Presence.Present => "present"u8,
                Presence.Missing => "missing"u8,
                _ => [],
            }
        );
        WriteOptional(change.Expected);
        if (change.PremiseCount == 0)
        {
            _writer.Write(false);
        }
        else
        {
            WriteChecks(change.Premises);
        }

        WriteChecks(change.Checks.AsSpan(change.PremiseCount));
        WriteCreation(change.Creation);
        _writer.Write(change.WritesBits);
        WriteCommands(target);
    }

    private void WriteOptional(ReadOnlySpan<byte> bytes)
    {
        if (bytes.IsEmpty)
        {
            _writer.Write(false);
        }
        else
        {
            _writer.Write(bytes);
        }
    }

    private void WriteChecks(ReadOnlySpan<Check> checks)
    {
        _writer.StartList(checks.Length * 9);
        foreach (var check in checks)
        {
            WriteCheck(check);
        }
    }

    private void WriteCheck(in Check check)
    {
        var split = new SplitCheck(check);
        _writer.Write(split.Position);
        _writer.Write(split.Format);
        _writer.Write(split.Bias);
        _writer.Write(split.Modulus);
        foreach (var (high, low) in (ReadOnlySpan<(long, long)>)[split.Min, split.Max])
        {
            _writer.Write(high);
            _writer.Write(low);
        }

        _writer.Write(check.OrNext);
    }

    private void WriteCreation(Creation? creation)
    {
        if (creation is null)
        {
            _writer.Write(false);
            return;
        }

        var expires = creation.Expiry.Kind == ExpiryKind.After;
        _writer.StartList(expires ? 4 : 2);
        _writer.Write("SET");
        _writer.Write(creation.Bytes);
        if (expires)
        {
            _writer.Write("PX");
            _writer.WriteText(creation.Expiry.Milliseconds);
        }
    }

    private void WriteCommands(in Target target)
    {
        var change = target.Change;
        if (change.Deletes)
        {
            _writer.StartList(1);
            _writer.StartList(1);
            _writer.Write("GETDEL");
            return;
        }

        var reserves = change.WritesBits && target.Key.FullLength > 0;
        var count = (change.Operations.Length + OperationsPerCommand - 1) / OperationsPerCommand;
        count += reserves ? 1 : 0;
        count += change.Bytes is null ? 0 : 1;
        count += change.Expiry == Expiry.Keep ? 0 : 1;
        _writer.StartList(count);
        if (reserves)
        {
            WriteBitfield([target.Key.Reservation], start: 0);
        }

        if (change.ReplacesValue)
        {
            _writer.StartList(2);
            _writer.Write("SET");
            _writer.Write(change.Bytes);
        }
        else if (change.Bytes is not null)
        {
            _writer.StartList(3);
            _writer.Write("SETRANGE");
            _writer.WriteText(target.Start);
            _writer.Write(change.Bytes);
        }

        for (var rest = change.Operations.AsSpan(); !rest.IsEmpty; )
        {
            var length = Math.Min(rest.Length, OperationsPerCommand);
            WriteBitfield(rest[..length], target.Start);
            rest = rest[length..];
        }

        WriteExpiry(change.Expiry);
    }

    private void WriteBitfield(ReadOnlySpan<Operation> operations, long start)
    {
        _writer.StartList(1 + CommandText.CountWords(operations));
        _writer.Write("BITFIELD");
        var overflow = Overflow.Wrap;
        foreach (var operation in operations)
        {
            if (operation.Overflow != overflow)
            {
                overflow = operation.Overflow;
                _writer.Write("OVERFLOW");
                _writer.Write(CommandText.Policies[(int)overflow]);
            }

            _writer.Write(CommandText.Verbs[(int)operation.Kind]);
            _writer.Write(TypeNames[operation.Type.Code]);
            _writer.WriteText(operation.MovedBy(start).Offset);
            _writer.WriteText(operation.Value);
        }
    }

    private void WriteExpiry(Expiry expiry)
    {
        if (expiry == Expiry.Never)
        {
            _writer.StartList(1);
            _writer.Write("PERSIST");
        }
        else if (expiry != Expiry.Keep)
        {
            _writer.StartList(2);
            _writer.Write(expiry.Kind == ExpiryKind.At ? "PEXPIREAT" : "PEXPIRE");
            _writer.WriteText(expiry.Milliseconds);
        }
    }
}
