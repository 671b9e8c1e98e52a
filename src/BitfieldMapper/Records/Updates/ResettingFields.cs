namespace BitfieldMapper;

/// <summary>
/// The resetting fields that some steps count in, each under its schedule. Checks treat a field's
/// count bits as this period's count, and this corrects them for a period that is over.
/// </summary>
internal sealed class ResettingFields
{
    private readonly List<FieldLayout> _fields = [];

    public bool IsEmpty => _fields.Count == 0;

    public void Clear() => _fields.Clear();

    /// <summary>A field's checks can allow for one start of the period, and not for two.</summary>
    public void Add(FieldLayout field)
    {
        var inUse = RuleOf(field);
        if (inUse is null)
        {
            _fields.Add(field);
        }
        else if (!inUse.Calendar.IsSameAs(field.Reset!.Calendar))
        {
            throw new InvalidOperationException(
                $"These steps count {field.Name} by two schedules. Pass the same schedule to each step on {field.Name}."
            );
        }
    }

    /// <summary>The rule by which the steps count in a field; null if none does.</summary>
    public Reset? RuleOf(FieldLayout field)
    {
        foreach (var counted in _fields)
        {
            if (counted.IsAt(field))
            {
                return counted.Reset;
            }
        }

        return null;
    }

    /// <summary>In a period that is over, a count is zero whatever its bits say.</summary>
    /// <param name="checks">The checks of the steps.</param>
    /// <param name="firstBit">The record's bit that their offsets count from.</param>
    /// <param name="now">The Unix millisecond.</param>
    public Check[] AllowForPastPeriods(Check[] checks, long firstBit, long now)
    {
        foreach (var field in _fields)
        {
            var dayOffset = field.Offset - firstBit;
            var first = IndexOfCheckAt(checks, dayOffset + Reset.DayBits);
            if (first < 0)
            {
                continue;
            }

            var today = field.Reset!.FirstDayAt(now);
            var pastDays = today == 0 ? ValueRange.Empty : new(0, today - 1);
            var period = checks[first].Range.Contains(0)
                ? new Check(Reset.DayType, dayOffset, pastDays, OrNext: true)
                : new Check(Reset.DayType, dayOffset, new(today, Reset.DayType.MaxValue));
            checks = [.. checks.AsSpan(0, first), period, .. checks.AsSpan(first)];
        }

        return checks;
    }

    private static int IndexOfCheckAt(Check[] checks, long offset) =>
        Array.FindIndex(checks, check => check.Offset == offset);
}
