namespace BitfieldMapper;

/// <summary>Which plans have a shape, and which have the same one.</summary>
internal static class ShapeIdentity
{
    public const int MaxLength = 1 + (MaxTargets * 7) + (MaxWork * 2);

    // A script for more would seldom fit Lua's variables.
    private const int MaxTargets = 16;
    private const int MaxWork = 64;

    // A script that does its own arithmetic copies the range as it writes.
    private const int MaxBytesWithKnownOffsets = 256;

    /// <summary>Whether a script of its own could run the plan.</summary>
    public static bool HasShape(in Plan plan)
    {
        if (plan.Targets is [var only] && IsOverwrite(only))
        {
            return true;
        }

        var work = 0;
        foreach (ref readonly var target in plan.Targets.AsSpan())
        {
            work += target.Change.WorkCount;
            if (!IsArithmetic(target.Change, plan))
            {
                return false;
            }
        }

        return work <= MaxWork && plan.Targets.Length <= MaxTargets;
    }

    /// <summary>Whether a change's offsets are part of its shape. Otherwise they are values.</summary>
    public static bool KnowsOffsets(Change change) =>
        change is { Bytes: not null } or { HasVariableOffsets: false, Length: > 0 and <= MaxBytesWithKnownOffsets };

    /// <summary>Writes text that two plans share only where one script serves both, and returns its length.</summary>
    public static int Write(in Plan plan, Span<char> name)
    {
        var at = 0;
        name[at++] = plan.Receipt switch
        {
            null => 'N',
            { KeepsOutcome: false } => 'A',
            { Time: null } => 'S',
            _ => 'L',
        };
        foreach (ref readonly var target in plan.Targets.AsSpan())
        {
            var change = target.Change;
            var creation = change.Creation is null ? 0 : 1 + (int)change.Creation.Expiry.Kind;
            var length = change.Bytes?.Length ?? change.Length;
            name[at++] = (char)(
                (int)change.Requires
                | ((int)change.Expiry.Kind << 2)
                | (creation << 4)
                | (ShapeTarget.StartsKey(target) ? 128 : 0)
                | (KnowsOffsets(change) ? 256 : 0)
                | (change.Bytes is null ? 0 : 512)
            );
            name[at++] = (char)length;
            name[at++] = (char)(length >> 16);
            name[at++] = (char)target.Key.FullLength;
            name[at++] = (char)(target.Key.FullLength >> 16);
            name[at++] = (char)(change.Checks.Length | (change.PremiseCount << 8));
            name[at++] = (char)(change.Operations.Length | ((change.Audit?.Values.Length ?? 0) << 8));
            at += WriteFields(change, name[at..]);
        }

        return at;
    }

    private static int WriteFields(Change change, Span<char> name)
    {
        var knowsOffsets = KnowsOffsets(change);
        var at = 0;
        foreach (ref readonly var check in change.Checks.AsSpan())
        {
            var bounds = knowsOffsets ? (check.HasMin ? 1 : 0) | (check.HasMax ? 2 : 0) : 0;
            name[at++] = Place(check.Type, check.Offset);
            name[at++] = (char)(check.Type.Code | (bounds << 8) | (check.OrNext ? 1024 : 0));
        }

        foreach (ref readonly var operation in change.Operations.AsSpan())
        {
            name[at++] = (char)(knowsOffsets ? operation.Offset : 0);
            name[at++] = (char)(operation.Type.Code | ((int)operation.Kind << 8) | ((int)operation.Overflow << 10));
        }

        foreach (var value in change.Audit?.Values ?? [])
        {
            name[at++] = Place(value.Places[0].Type, value.Places[0].Offset);
            name[at++] = (char)value.Places[0].Type.Code;
        }

        return at;

        char Place(BitfieldType type, long offset) =>
            (char)(knowsOffsets ? offset : Window.Of(type, offset, change.Length).Length);
    }

    private static bool IsOverwrite(in Target target) =>
        target.Key.FullLength == 0
        && target.Change is { Length: 0, Bytes.Length: <= MaxBytesWithKnownOffsets, WorkCount: 0, Expected: null }
        && target.Change is { DependsOnPresence: false, Expiry.Kind: not ExpiryKind.At };

    private static bool IsArithmetic(Change change, in Plan plan)
    {
        // One that neither checks nor replies is an ordinary command.
        var isUsual = change is { Bytes: null, Expected: null, Expiry.Kind: not ExpiryKind.At };
        if (!isUsual || change.Writes != change.WritesBits || change is { Length: 0, IsPlain: true })
        {
            return false;
        }

        foreach (ref readonly var operation in change.Operations.AsSpan())
        {
            var isOutsideRange = change.Length > 0 && operation.EndByte > change.Length;
            if (isOutsideRange || operation is { Kind: OperationKind.Set, Overflow: not Overflow.Wrap })
            {
                return false;
            }
        }

        // The script takes one stream, and knows no value with two places.
        return change.Audit is not { } audit
            || (audit.Journal == plan.Journal && Array.TrueForAll(audit.Values, value => value.Places.Length == 1));
    }
}
