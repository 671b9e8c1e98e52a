namespace BitfieldMapper;

/// <summary>Makes steps from users' arguments, and refuses those that cannot work.</summary>
internal static class Steps
{
    public static Step Increment(string record, FieldLayout field, int index, long by, Overflow? overflow)
    {
        var policy = Operation.Checked(overflow ?? field.Overflow);
        if (policy == Overflow.Wrap && (field.IsBounded || field.IsShifted))
        {
            var cause = field.IsBounded ? "has bounds" : "is nullable";
            throw new ArgumentException(
                $"{record}.{field.Name} {cause}, so it cannot wrap. Use Saturate or Fail.",
                nameof(overflow)
            );
        }

        return new(StepKind.Increment, field, index, by, Overflow: policy);
    }

    public static Step Spend(string record, FieldLayout field, long amount)
    {
        var max = field.Refill!.Max;
        if (amount < 0 || amount > max)
        {
            throw new ArgumentOutOfRangeException(
                nameof(amount),
                $"{record}.{field.Name} holds at most {max}, so {amount} can never be spent from it. Spend 0 to {max}."
            );
        }

        return new(StepKind.Spend, field, 0, amount);
    }

    public static Step Restore(FieldLayout field, long amount)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(amount);
        return new(StepKind.Restore, field, 0, amount);
    }

    public static bool DependOnTime(ReadOnlySpan<Step> steps)
    {
        foreach (ref readonly var step in steps)
        {
            if (step.DependsOnTime)
            {
                return true;
            }
        }

        return false;
    }

    public static bool NameMovingField(ReadOnlySpan<Step> steps)
    {
        foreach (ref readonly var step in steps)
        {
            if (step.Field?.Move is not null)
            {
                return true;
            }
        }

        return false;
    }

    public static bool WriteJournaledField(ReadOnlySpan<Step> steps)
    {
        foreach (ref readonly var step in steps)
        {
            if (step.IsJournaled && StepCompiler.WriteBits([step]))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>The steps that write every field of an encoded record.</summary>
    public static Step[] SetAll(RecordLayout layout, byte[] record) =>
        [
            .. layout
                .Fields.Where(field => !field.Rules.IsRevision)
                .SelectMany(field =>
                    Enumerable
                        .Range(0, field.Count)
                        .Select(index => new Step(StepKind.Set, field, index, field.Read(record, index)))
                ),
        ];
}
