namespace BitfieldMapper;

/// <summary>An inclusive range of a field's values.</summary>
internal readonly record struct ValueRange(long Min, long Max);

/// <summary>The values that one field may hold before a change.</summary>
internal readonly record struct FieldGuard(BitfieldType Type, long Offset, ValueRange[] Admitted);

/// <summary>
/// Everything that could refuse a change, restated as ranges of the values before it.
/// A store checks these first, so a refused change writes nothing and there is nothing to roll
/// back.
/// </summary>
internal sealed class Guard(FieldGuard[] fields)
{
    private const int PositionBits = 24;

    // Most updates are built afresh for each call.
    [ThreadStatic]
    private static FieldTrace? _reusableTrace;

    [ThreadStatic]
    private static List<FieldGuard>? _reusableFields;

    public FieldGuard[] Fields => fields;

    /// <summary>
    /// The guard that admits exactly the values for which no step is refused; null where that is
    /// all of them.
    /// </summary>
    /// <remarks>
    /// Any two steps must name the same bits or disjoint bits, as the fields of a record do.
    /// </remarks>
    public static Guard? For(ReadOnlySpan<Step> steps)
    {
        // Sorting by offset, then position, brings each field's steps together in their order.
        var order = steps.Length <= 64 ? stackalloc long[steps.Length] : new long[steps.Length];
        for (var i = 0; i < steps.Length; i++)
        {
            order[i] = (steps[i].Operation.Offset << PositionBits) | (uint)i;
        }

        order.Sort();
        var trace = _reusableTrace ??= new();
        var guarded = _reusableFields ??= [];
        guarded.Clear();
        for (var next = 0; next < order.Length; )
        {
            var field = steps[PositionOf(order[next])].Operation;
            trace.Start(field.Type);
            for (; next < order.Length && order[next] >> PositionBits == field.Offset; next++)
            {
                trace.Follow(steps[PositionOf(order[next])]);
            }

            if (trace.Survivors() is { } admitted)
            {
                guarded.Add(new(field.Type, field.Offset, admitted));
            }
        }

        return guarded.Count > 0 ? new([.. guarded]) : null;

        static int PositionOf(long entry) => (int)(entry & ((1 << PositionBits) - 1));
    }

    public bool Admits(ReadOnlySpan<byte> window)
    {
        foreach (var field in fields)
        {
            var value = BitPacking.Read(window, field.Offset, field.Type);
            if (!Array.Exists(field.Admitted, range => range.Min <= value && value <= range.Max))
            {
                return false;
            }
        }

        return true;
    }
}
