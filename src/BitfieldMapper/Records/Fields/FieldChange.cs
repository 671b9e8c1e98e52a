namespace BitfieldMapper;

/// <summary>The change for a step on one field. It reads no more of the record than it must.</summary>
/// <param name="Change">The change.</param>
/// <param name="Start">The byte of the record at which its range starts.</param>
/// <param name="Type">The field's type.</param>
/// <param name="Offset">The field's first bit in that range.</param>
/// <param name="IsTracked">Whether a journal or a source must learn of it, in which case the range is the record.</param>
internal readonly record struct FieldChange(Change Change, int Start, BitfieldType Type, long Offset, bool IsTracked)
{
    /// <summary>Whether it is one BITFIELD, whose last reply is the field's new number.</summary>
    public bool EndsWithNewValue { get; } =
        !IsTracked
        && Change is { IsPlain: true, Operations: [.., { Kind: OperationKind.Increment } last] }
        && last.Type == Type
        && last.Offset == Offset;

    public static FieldChange For(RecordLayout layout, in Step step, long now)
    {
        // A write that may create the record needs all of it, and so do an audit and a revision.
        var field = step.Field!;
        var offset = field.OffsetOf(step.Index);
        var range =
            layout.WritesMissingAsZeros && !step.IsJournaled
                ? ByteRange.OfBits(offset, field.Type.Width)
                : new(0, layout.Size);
        var change = StepCompiler.CompileAlone(layout, step, range, now);
        var isTracked = step.IsJournaled || layout.Revision is not null;
        return new(change, (int)range.Start, field.Type, offset - (range.Start * 8), isTracked);
    }

    public Target At(RecordTable table, RecordAddress address) =>
        IsTracked ? table.TargetOf(address, Change) : new(address.Key, address.Start + Start, Change);

    /// <summary>The field's number as the plan found it.</summary>
    public long Before(in Outcome outcome) => BitPacking.Read(outcome.Found.Span, Offset, Type);

    /// <summary>Its number after a plan that applied. The outcome's bytes are changed to match.</summary>
    public long After(in Outcome outcome)
    {
        Change.WriteTo(outcome.Found.Span);
        return BitPacking.Read(outcome.Found.Span, Offset, Type);
    }
}
