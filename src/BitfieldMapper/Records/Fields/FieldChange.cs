namespace BitfieldMapper;

/// <summary>
/// The change for a step on one field. It reads no more of the record than it must.
/// </summary>
/// <param name="Change">The change.</param>
/// <param name="Start">The byte of the record at which its range starts.</param>
/// <param name="Type">The field's type.</param>
/// <param name="Offset">The field's first bit in that range.</param>
internal readonly record struct FieldChange(
    Change Change,
    int Start,
    BitfieldType Type,
    long Offset
)
{
    /// <summary>Whether it is one BITFIELD, whose last reply is the field's new number.</summary>
    public bool EndsWithNewValue { get; } =
        Change is { IsPlain: true, Operations: [.., { Kind: OperationKind.Increment } last] }
        && last.Type == Type
        && last.Offset == Offset;

    public static FieldChange For(RecordLayout layout, in Step step, long now)
    {
        var field = step.Field!;
        var offset = field.OffsetOf(step.Index);
        var whole = StepCompiler.Compile(layout, [step], now);
        if (whole.Creation is not null)
        {
            return new(whole, 0, field.Type, offset);
        }

        var bytes = ByteRange.OfBits(offset, field.Type.Width);
        var narrowed = whole with
        {
            Length = bytes.Length,
            Checks = Array.ConvertAll(whole.Checks, check =>
                check with
                {
                    Offset = check.Offset - (bytes.Start * 8),
                }
            ),
            Operations = Array.ConvertAll(whole.Operations, operation =>
                operation.MovedBy(-bytes.Start)
            ),
        };
        return new(narrowed, (int)bytes.Start, field.Type, offset & 7);
    }

    /// <summary>
    /// A spend of at least 1 as one plain BITFIELD, which writes nothing new where the amount is
    /// not there.
    /// </summary>
    /// <remarks>
    /// Taking the present off the stored moment leaves the time until full, and room above it. The
    /// first failing increment fits only if the amount is there. The second then takes it back, and
    /// adds the cost; otherwise it would go below zero, and fails too. The first reply is the time
    /// that there was until full.
    /// </remarks>
    public static FieldChange ForPlainSpend(FieldLayout field, long amount, long now)
    {
        var refill = field.Refill!;
        var type = field.Type;
        var offset = field.Offset & 7;
        var cost = amount * refill.Interval;
        var lift = type.MaxValue - (refill.Span - cost);
        var bytes = ByteRange.OfBits(field.Offset, type.Width);
        Operation[] operations =
        [
            Operation.Increment(type, offset, -now, Overflow.Saturate),
            Operation.Increment(type, offset, lift, Overflow.Fail),
            Operation.Increment(type, offset, cost - lift, Overflow.Fail),
            // It always fits, and keeping the policy saves two arguments.
            Operation.Increment(type, offset, now, Overflow.Fail),
        ];
        return new(
            new()
            {
                Length = bytes.Length,
                Operations = operations,
                RefusesByFailing = true,
            },
            (int)bytes.Start,
            type,
            offset
        );
    }

    public Target At(RecordAddress address) => new(address.Key, address.Start + Start, Change);

    public long Read(ReadOnlySpan<byte> range) => BitPacking.Read(range, Offset, Type);
}
