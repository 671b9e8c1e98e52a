namespace BitfieldMapper;

/// <summary>An inclusive range of a field's values.</summary>
internal readonly record struct ValueRange(long Min, long Max);

/// <summary>The values that one field may hold before a change.</summary>
internal readonly record struct FieldGuard(BitfieldType Type, long Offset, ValueRange[] Admitted);

/// <summary>
/// Everything that could refuse a change, restated as ranges of the values before it.
/// A store checks these first, so a refused change writes nothing and there is nothing to roll back.
/// </summary>
internal sealed class Guard(FieldGuard[] fields)
{
    public FieldGuard[] Fields => fields;

    /// <summary>The guard that admits exactly the values for which no step is refused; null where that is all of them.</summary>
    /// <remarks>Any two steps must name the same bits or disjoint bits, as the fields of a record do.</remarks>
    public static Guard? For(ReadOnlySpan<Step> steps)
    {
        Dictionary<long, FieldTrace>? traces = null;
        foreach (ref readonly var step in steps)
        {
            if (step.CanRefuse && !(traces ??= []).ContainsKey(step.Operation.Offset))
            {
                traces.Add(step.Operation.Offset, new(step.Operation.Type));
            }
        }

        if (traces is null)
        {
            return null;
        }

        foreach (ref readonly var step in steps)
        {
            traces.GetValueOrDefault(step.Operation.Offset)?.Follow(step);
        }

        var fields = new List<FieldGuard>(traces.Count);
        foreach (var (offset, trace) in traces)
        {
            var admitted = trace.Survivors();
            if (admitted is not [var only] || only != new ValueRange(trace.Type.MinValue, trace.Type.MaxValue))
            {
                fields.Add(new(trace.Type, offset, admitted));
            }
        }

        return fields.Count > 0 ? new([.. fields]) : null;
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
