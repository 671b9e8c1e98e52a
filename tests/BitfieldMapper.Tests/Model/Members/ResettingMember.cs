namespace BitfieldMapper.Tests.Model;

/// <summary>A count that is stored as its period's first day, and then four bits.</summary>
internal sealed record ResettingMember(ResetSchedule Declared)
    : Member<ResettingCount>("Quests", new(false, 20), FieldKind.Resetting)
{
    private const int Days = 16;
    private const int Most = 6;

    /// <summary>Their periods start at 00:00 or 19:00 UTC. Only a step goes by a maximum here.</summary>
    public static readonly ResetSchedule[] Schedules =
    [
        new(ResetPeriod.Day, max: 2),
        new(ResetPeriod.Day, "Asia/Tokyo", atHour: 4),
        new(ResetPeriod.Week, atHour: 19, firstDay: DayOfWeek.Thursday, max: 4),
        new(ResetPeriod.Month),
    ];

    public override FieldRules Rules =>
        base.Rules with
        {
            Max = Most,
            ResetPeriod = Declared.Period,
            TimeZone = Declared.TimeZone,
            AtHour = Declared.AtHour,
            FirstDay = Declared.FirstDay,
        };

    public override long DrawValue(Random random, long now) =>
        random.Pick(0, ((FirstDay(null, now) + random.Pick(-1, 0, 0, 1)) * Days) + random.Next(Most + 1));

    public override Step DrawStep(Random random, int index, long was, long now, int? rule)
    {
        var count = InPeriod(was, rule, now) % Days;
        var by = random.Pick(-1, 0, 1, 1, 2, MostOf(rule) - count, MostOf(rule) - count + 1);
        return random.Next(6) switch
        {
            0 => new(Verb.Set, this, index, DrawValue(random, now)),
            1 => DrawGuard(random, index, count, long.MinValue, long.MaxValue) with { Rule = rule },
            _ => new(Verb.Increment, this, index, by) { Rule = rule, Policy = random.OneIn(3) ? Overflow.Fail : null },
        };
    }

    public override long? Apply(Step step, long was, Place place, long now)
    {
        var current = InPeriod(was, step.Rule, now);
        var count = current % Days;
        if (step.Verb != Verb.Increment)
        {
            return step.Verb == Verb.Set ? step.Value
                : base.Apply(step, count, place, now) is null ? null
                : was;
        }

        // An increment minds only the bound that it moves toward.
        var sum = count + step.Value;
        var fitted = step.Value > 0 ? Math.Min(sum, MostOf(step.Rule)) : Math.Max(sum, 0);
        return fitted == sum || (step.Policy ?? Policy) == Overflow.Saturate ? current - count + fitted : null;
    }

    public override string Reply(Step step, long was, long? after, long now) =>
        base.Reply(step, was, after % Days, now);

    public override void Append(Build build, Build.Update update, Step step) =>
        update.Add(step.Rule is null ? Codec(build) : FieldCodecs.With(Codec(build), ScheduleOf(step.Rule)), step);

    public override async Task<object?> CallAsync(Build build, int id, Step step)
    {
        var declared = (ResettingField<long[][]>)FieldIn(build);
        var field = step.Rule is null ? declared : declared.With(ScheduleOf(step.Rule));
        return (step.Verb, step.Policy) switch
        {
            (Verb.Increment, null) => await field.IncrementAsync(id, step.Value),
            (Verb.Increment, _) => await field.TryIncrementAsync(id, step.Value),
            _ => await base.CallAsync(build, id, step),
        };
    }

    protected override FieldCodec<ResettingCount> NewCodec(RecordLayout layout, int position) =>
        FieldCodecs.ForResetting(layout, position);

    protected override ResettingField<long[][]> NewField(Build build) => new(build, Codec(build));

    private ResetSchedule ScheduleOf(int? rule) => rule is { } chosen ? Schedules[chosen % Schedules.Length] : Declared;

    private long MostOf(int? rule) => rule is null ? Most : ScheduleOf(rule).Max ?? Most;

    /// <summary>An earlier period becomes this one with a count of zero, and a later one stays.</summary>
    private long InPeriod(long stored, int? rule, long now) => Math.Max(stored, FirstDay(rule, now) * Days);

    private long FirstDay(int? rule, long now)
    {
        var schedule = ScheduleOf(rule);
        var zone = schedule.TimeZone == "Asia/Tokyo" ? 9 : 0;
        var day = DateTime.UnixEpoch.AddMilliseconds(now).AddHours(zone - schedule.AtHour).Date;
        var daysIn = schedule.Period switch
        {
            ResetPeriod.Week => (day.DayOfWeek - schedule.FirstDay + 7) % 7,
            ResetPeriod.Month => day.Day - 1,
            _ => 0,
        };
        return (day - DateTime.UnixEpoch).Days - daysIn;
    }
}
