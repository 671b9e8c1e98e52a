namespace BitfieldMapper;

/// <summary>
/// Restates everything that could refuse some instructions as checks of the values before them.
/// A store makes these checks first, so a refusal writes nothing and there is nothing to roll back.
/// </summary>
internal static class CheckBuilder
{
    private const int PositionBits = 24;

    // Most updates are built afresh for each call.
    [ThreadStatic]
    private static FieldTrace? _reusableTrace;

    [ThreadStatic]
    private static List<Check>? _reusableChecks;

    /// <summary>The checks that pass exactly where no instruction is refused.</summary>
    /// <remarks>Any two instructions must name the same bits or disjoint bits.</remarks>
    public static Check[] For(ReadOnlySpan<Instruction> instructions)
    {
        // Sorting by offset, then position, brings each field's instructions together in order.
        var count = instructions.Length;
        var order = count <= 64 ? stackalloc long[count] : new long[count];
        for (var i = 0; i < count; i++)
        {
            order[i] = (instructions[i].Operation.Offset << PositionBits) | (uint)i;
        }

        order.Sort();
        var checks = _reusableChecks ??= [];
        checks.Clear();
        while (!order.IsEmpty)
        {
            var length = 1;
            while (length < order.Length && order[length] >> PositionBits == order[0] >> PositionBits)
            {
                length++;
            }

            CheckField(instructions, order[..length], checks);
            order = order[length..];
        }

        return [.. checks];
    }

    private static int PositionOf(long sortKey) => (int)(sortKey & ((1 << PositionBits) - 1));

    private static void CheckField(ReadOnlySpan<Instruction> instructions, ReadOnlySpan<long> order, List<Check> checks)
    {
        ref readonly var first = ref instructions[PositionOf(order[0])];
        if (order.Length == 1 && !first.RefusesZero)
        {
            AddChecks(first.Operation, [Admitted(first)], checks);
            return;
        }

        var trace = _reusableTrace ??= new();
        trace.Start(first.Operation.Type);
        foreach (var sortKey in order)
        {
            trace.Follow(instructions[PositionOf(sortKey)]);
        }

        AddChecks(first.Operation, trace.Survivors(), checks);
    }

    // The usual field has one instruction, which needs no trace.
    private static ValueRange Admitted(in Instruction only)
    {
        var operation = only.Operation;
        var all = ValueRange.Of(operation.Type);
        if (!operation.Writes)
        {
            return new(Math.Max(all.Min, only.Required.Min), Math.Min(all.Max, only.Required.Max));
        }

        if (!operation.CanFail)
        {
            return all;
        }

        var lowest = Int128.Max(all.Min, (Int128)all.Min - operation.Value);
        var highest = Int128.Min(all.Max, (Int128)all.Max - operation.Value);
        return lowest <= highest ? new((long)lowest, (long)highest) : ValueRange.Empty;
    }

    private static void AddChecks(in Operation field, ReadOnlySpan<ValueRange> admitted, List<Check> checks)
    {
        if (admitted.IsEmpty || admitted[0].Min > admitted[0].Max)
        {
            checks.Add(new(field.Type, field.Offset, ValueRange.Empty));
            return;
        }

        if (admitted[0] == ValueRange.Of(field.Type))
        {
            return;
        }

        for (var i = 0; i < admitted.Length; i++)
        {
            checks.Add(new(field.Type, field.Offset, admitted[i], OrNext: i < admitted.Length - 1));
        }
    }
}
