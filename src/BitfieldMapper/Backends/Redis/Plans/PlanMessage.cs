using System.Text;

namespace BitfieldMapper;

/// <summary>Writes plans in the order in which plan.lua takes their values. Each write is a ready command.</summary>
internal sealed class PlanMessage
{
    // Lua's unpack fails at 8,000 values, and an operation takes up to six.
    private const int OperationsPerCommand = 1000;
    private const int LargestReusedBuffer = 256 * 1024;

    private static readonly byte[][] TypeNames = Utf8(
        Enumerable.Range(0, 256).Select(code => $"{new BitfieldType(code)}")
    );
    private static readonly byte[][] Policies = Utf8(CommandText.Policies);
    private static readonly byte[][] Verbs = Utf8(CommandText.Verbs);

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
        var writer = message._writer;
        long foundLength = 0;
        foreach (ref readonly var plan in plans)
        {
            foundLength += plan.FoundLength;
        }

        writer.Write(plans.Length);
        writer.Write(foundLength <= (long)plans.Length * PlanReply.MaxJoinedBytes);
        var keyNumber = targets;
        foreach (ref readonly var plan in plans)
        {
            var end = writer.ReservePosition();
            writer.Write(plan.Targets.Length);
            message.WriteReceipt(plan, ref keyNumber);
            foreach (ref readonly var target in plan.Targets.AsSpan())
            {
                message.WriteTarget(target, journals);
            }

            writer.FillPosition(end);
        }

        // Redis gives no position for the very end, and the script takes nothing without one.
        writer.WriteNil();
        var bytes = writer.Drain();
        _reusable = writer.Capacity <= LargestReusedBuffer ? message : null;
        return bytes;
    }

    private static byte[][] Utf8(IEnumerable<string> words) => [.. words.Select(Encoding.UTF8.GetBytes)];

    private static int CountCommands(in Target target)
    {
        var change = target.Change;
        var count = (change.Operations.Length + OperationsPerCommand - 1) / OperationsPerCommand;
        if (change.Bytes is not null)
        {
            count += target.Key.FullLength > 0 ? 2 : 1;
        }

        return count + (change.Deletes ? 1 : 0) + (change.Expiry == Expiry.Keep ? 0 : 1);
    }

    private void WriteReceipt(in Plan plan, ref int keyNumber)
    {
        if (plan.Receipt is not { } receipt)
        {
            _writer.Write(false);
            return;
        }

        _writer.Write(++keyNumber);
        _writer.Write(receipt.Fingerprint);
        _writer.WriteText((long)receipt.KeepFor.TotalMilliseconds);
        WriteOptional(receipt.Ending(plan.Targets));
        _writer.Write(receipt.KeepsOutcome);
    }

    private void WriteTarget(in Target target, List<string>? journals)
    {
        var change = target.Change;
        var read = Window.FirstRead(change);
        WriteRange(read, target.Start);
        _writer.Write(change.Length > 0);
        WriteOptional(change.Expected);
        _writer.Write(change.DependsOnPresence);
        _writer.Write(change.PremiseCount);
        _writer.Write(change.Checks.Length - change.PremiseCount);
        _writer.Write(CountCommands(target));
        if (change.Audit is null)
        {
            _writer.Write(false);
        }
        else
        {
            _writer.Write(journals!.IndexOf(change.Audit.Journal) + 1);
        }

        if (change.DependsOnPresence)
        {
            WritePresence(change);
        }

        foreach (ref readonly var check in change.Checks.AsSpan())
        {
            WriteCheck(check, read, target.Start);
        }

        WriteCommands(target);
        if (change.Audit is { } audit)
        {
            WriteAudit(audit, target);
        }
    }

    private void WriteRange(ByteRange range, long start)
    {
        _writer.WriteText(start + range.Start);
        _writer.WriteText(start + range.End - 1);
        _writer.Write(range.Length);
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

    private void WritePresence(Change change)
    {
        WriteOptional(
            change.Requires switch
            {
                Presence.Present => "present"u8,
                Presence.Missing => "missing"u8,
                Presence.Loaded => "loaded"u8,
                _ => [],
            }
        );
        WriteOptional(change.Creation?.Runs);

        // A change of the expiry alone creates no key.
        _writer.Write(change is { Creation: not null, WritesBits: true });
        if (change.Creation?.Expiry is { Kind: ExpiryKind.After } life)
        {
            _writer.WriteText(life.Milliseconds);
        }
        else
        {
            _writer.Write(false);
        }
    }

    private void WriteCheck(in Check check, ByteRange read, long start)
    {
        var bytes = check.Bytes;
        var split = new SplitCheck(check, bytes);
        var isRead = read.Including(bytes) == read;
        _writer.Write(isRead ? bytes.Start - read.Start + 1 : 0);
        _writer.Write(SplitCheck.FormatFor(bytes.Length));
        _writer.Write(split.Bias);
        _writer.Write(split.Modulus);
        foreach (var (high, low) in (ReadOnlySpan<(long, long)>)[split.Min, split.Max])
        {
            _writer.Write(high);
            _writer.Write(low);
        }

        _writer.Write(check.OrNext);
        if (!isRead)
        {
            WriteRange(bytes, start);
        }
    }

    private void WriteAudit(Audit audit, in Target target)
    {
        _writer.Write(audit.Subject);
        if (target.Change.Deletes)
        {
            _writer.Write(target.Change.Creation?.Bytes);
        }
        else
        {
            _writer.Write(false);
        }

        _writer.StartList(audit.Values.Length);
        foreach (var value in audit.Values)
        {
            _writer.StartList(1 + (6 * value.Places.Length));
            _writer.Write(value.Label);
            foreach (var place in value.Places)
            {
                WriteRange(place.Bytes, target.Start);
                _writer.Write(place.Offset & 7);
                _writer.Write(place.Type.Width);
                _writer.Write(place.Type.IsSigned);
            }
        }
    }

    private void WriteCommands(in Target target)
    {
        var change = target.Change;
        if (change.Deletes)
        {
            StartCommand("GETDEL"u8, arguments: 0);
        }

        // A page takes its full size with its first write.
        ReadOnlySpan<Operation> reservation = target.Key.FullLength > 0 ? [target.Key.Reservation] : [];
        if (change.Bytes is not null)
        {
            if (!reservation.IsEmpty)
            {
                WriteBitfield(reservation, [], start: 0);
                reservation = [];
            }

            WriteBytes(change, target.Start);
        }

        for (var rest = change.Operations.AsSpan(); !rest.IsEmpty; reservation = [])
        {
            var length = Math.Min(rest.Length, OperationsPerCommand);
            WriteBitfield(reservation, rest[..length], target.Start);
            rest = rest[length..];
        }

        WriteExpiry(change.Expiry);
    }

    /// <param name="name">The command.</param>
    /// <param name="arguments">How many follow its key, for which it leaves a gap.</param>
    private void StartCommand(ReadOnlySpan<byte> name, int arguments)
    {
        _writer.Write(2 + arguments);
        _writer.Write(name);
        _writer.Write(false);
    }

    private void WriteBytes(Change change, long start)
    {
        if (change.ReplacesValue)
        {
            StartCommand("SET"u8, arguments: 1);
        }
        else
        {
            StartCommand("SETRANGE"u8, arguments: 2);
            _writer.WriteText(start);
        }

        _writer.Write(change.Bytes);
    }

    private void WriteBitfield(ReadOnlySpan<Operation> reservation, ReadOnlySpan<Operation> operations, long start)
    {
        StartCommand("BITFIELD"u8, CommandText.CountWords(reservation) + CommandText.CountWords(operations));
        WriteOperations(reservation, start: 0);
        WriteOperations(operations, start);
    }

    private void WriteOperations(ReadOnlySpan<Operation> operations, long start)
    {
        var overflow = Overflow.Wrap;
        foreach (ref readonly var operation in operations)
        {
            if (operation.Overflow != overflow)
            {
                overflow = operation.Overflow;
                _writer.Write("OVERFLOW"u8);
                _writer.Write(Policies[(int)overflow]);
            }

            _writer.Write(Verbs[(int)operation.Kind]);
            _writer.Write(TypeNames[operation.Type.Code]);
            _writer.WriteText(operation.MovedBy(start).Offset);
            _writer.WriteText(operation.Value);
        }
    }

    private void WriteExpiry(Expiry expiry)
    {
        if (expiry == Expiry.Never)
        {
            StartCommand("PERSIST"u8, arguments: 0);
        }
        else if (expiry != Expiry.Keep)
        {
            StartCommand(expiry.Kind == ExpiryKind.At ? "PEXPIREAT"u8 : "PEXPIRE"u8, arguments: 1);
            _writer.WriteText(expiry.Milliseconds);
        }
    }
}
