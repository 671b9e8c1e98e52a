namespace BitfieldMapper;

/// <summary>
/// Writes the instructions of steps on one run of bits. Most rules come down to saturating increments.
/// </summary>
/// <param name="Running">Takes the instructions, to be run.</param>
/// <param name="Checked">Takes them too, for checks to be built from.</param>
/// <param name="Type">The bits' type.</param>
/// <param name="Offset">The first bit.</param>
/// <param name="IsIndexed">Whether the offset was declared as <c>#n</c>.</param>
internal readonly record struct FieldInstructions(
    List<Instruction>? Running,
    List<Instruction>? Checked,
    BitfieldType Type,
    long Offset,
    bool IsIndexed = false
)
{
    public void Set(long value) => Write(OperationKind.Set, value, Overflow.Wrap);

    public void Require(ValueRange values) => Append(new(Operation.Get(Type, Offset), values));

    public void RequireNonZero(ValueRange values) =>
        Append(new(Operation.Get(Type, Offset), values, RefusesZero: true));

    /// <summary>Adds a write that was made for these bits at their place in the record.</summary>
    public void Add(Operation write) => Write(write.Kind, write.Value, write.Overflow);

    public void IncrementOrFail(long by) => Write(OperationKind.Increment, by, Overflow.Fail);

    /// <summary>It minds only the bound that it moves toward, so a value outside the bounds can come back.</summary>
    public void Increment(long by, Overflow overflow, ValueRange bounds)
    {
        var room = by switch
        {
            > 0 => (Int128)Type.MaxValue - bounds.Max,
            < 0 => (Int128)Type.MinValue - bounds.Min,
            _ => 0,
        };
        if (room != 0 && overflow == Overflow.Saturate)
        {
            // Overshooting by the room between the bound and the type's limit makes the limit do
            // the stopping.
            Saturate(by + room);
            Saturate(-room);
            return;
        }

        Write(OperationKind.Increment, by, overflow);
        if (room != 0)
        {
            Require(by > 0 ? new(long.MinValue, bounds.Max) : new(bounds.Min, long.MaxValue));
        }
    }

    /// <summary>For an unsigned field in which 0 is null and 1 is zero. Null counts as zero.</summary>
    public void IncrementNullable(long by, Overflow overflow, ValueRange bounds)
    {
        RaiseTo(1);
        Increment(by, overflow, bounds);

        // Zero may lie below the bounds, and the sum must not stay there.
        if (bounds.Min > 1 && overflow == Overflow.Saturate)
        {
            RaiseTo(bounds.Min);
        }
        else if (bounds.Min > 1)
        {
            Require(new(bounds.Min, long.MaxValue));
        }
    }

    /// <summary>Lesser values are pressed against the type's minimum, and come back up together.</summary>
    public void RaiseTo(long value)
    {
        Saturate((Int128)Type.MinValue - value);
        Saturate((Int128)value - Type.MinValue);
    }

    public void LowerTo(long value)
    {
        Saturate((Int128)Type.MaxValue - value);
        Saturate((Int128)value - Type.MaxValue);
    }

    /// <summary>
    /// Zero, which is null, wraps round to the top for a moment, and so is lowered like any other value.
    /// </summary>
    public void LowerNullableTo(long value)
    {
        Write(OperationKind.Increment, -1, Overflow.Wrap);
        LowerTo(value - 1);
        Write(OperationKind.Increment, 1, Overflow.Wrap);
    }

    /// <summary>A distance across an i64 can exceed what one INCRBY takes.</summary>
    public void Saturate(Int128 by)
    {
        do
        {
            var amount = BitfieldType.Word.Clamp(by);
            Write(OperationKind.Increment, amount, Overflow.Saturate);
            by -= amount;
        } while (by != 0);
    }

    /// <summary>
    /// Gives each bit of a mask the value that it has in <paramref name="values"/>.
    /// </summary>
    public void SetBits(long mask, long values)
    {
        foreach (var position in Positions(mask))
        {
            Bit(position).Set((values >> position) & 1);
        }
    }

    public void RequireBits(long mask, long values)
    {
        foreach (var position in Positions(mask))
        {
            var bit = (values >> position) & 1;
            Bit(position).Require(new(bit, bit));
        }
    }

    private IEnumerable<int> Positions(long mask) =>
        Enumerable.Range(0, Type.Width).Where(position => ((mask >> position) & 1) == 1);

    private FieldInstructions Bit(int position) =>
        new(Running, Checked, BitfieldType.Bit, Offset + Type.Width - 1 - position);

    private void Write(OperationKind kind, long value, Overflow overflow) =>
        Append(new(new(kind, Type, Offset, value, overflow, IsIndexed)));

    private void Append(in Instruction instruction)
    {
        Running?.Add(instruction);
        Checked?.Add(instruction);
    }
}
