namespace BitfieldMapper.Tests.Model;

/// <summary>A count that is stored as the Unix millisecond at which it is full.</summary>
internal sealed record RefillingMember(RefillRate Declared)
    : Member<RefillingCount>("Energy", new(false, 48), FieldKind.Refilling)
{
    public static readonly RefillRate[] Rates =
    [
        new(5, TimeSpan.FromSeconds(1)),
        new(3, TimeSpan.FromMinutes(1)),
        new(8, TimeSpan.FromHours(6)),
    ];

    public override FieldRules Rules => base.Rules with { Max = Declared.Max, RefillMilliseconds = Every(Declared) };

    public override long DrawValue(Random random, long now) =>
        random.Pick(0, now + (random.NextInt64(Declared.Max + 2) * Every(Declared)) + random.Next(-1, 2));

    public override Step DrawStep(Random random, int index, long was, long now, int? rule)
    {
        var rate = RateOf(rule);
        var units = UnitsAt(was, now, rate);
        var amount = Math.Min(rate.Max, random.Pick(0, 1, 2, units, units + 1, rate.Max));
        return random.Pick(Verb.Spend, Verb.Spend, Verb.Spend, Verb.Restore, Verb.Require, Verb.Set) switch
        {
            Verb.Set => new(Verb.Set, this, index, DrawValue(random, now)),
            Verb.Require => DrawGuard(random, index, units, long.MinValue, long.MaxValue) with { Rule = rule },
            var verb => new(verb, this, index, amount) { Rule = rule },
        };
    }

    public override long? Apply(Step step, long was, Place place, long now)
    {
        var rate = RateOf(step.Rule);
        var units = UnitsAt(was, now, rate);
        return step.Verb switch
        {
            Verb.Set => step.Value,
            Verb.Spend => units >= step.Value ? Math.Max(was, now) + (step.Value * Every(rate)) : null,
            Verb.Restore when step.Value < rate.Max => Math.Max(0, was - (step.Value * Every(rate))),

            // Not zero, which could make a packed record look deleted.
            Verb.Restore => Math.Min(was, 1),
            _ => step.Admits(units) ? was : null,
        };
    }

    public override string Reply(Step step, long was, long? after, long now)
    {
        var rate = RateOf(step.Rule);
        var units = UnitsAt(after ?? was, now, rate);
        var wait = after is null ? was - now - ((rate.Max - step.Value) * Every(rate)) : 0;
        return step.Verb switch
        {
            Verb.Spend => $"{new SpendResult(after is not null, units, TimeSpan.FromMilliseconds(wait))}",
            Verb.Restore => $"{units}",
            _ => base.Reply(step, was, after, now),
        };
    }

    public override void Append(Build build, Build.Update update, Step step) =>
        update.Add(step.Rule is null ? Codec(build) : FieldCodecs.With(Codec(build), RateOf(step.Rule)), step);

    public override async Task<object?> CallAsync(Build build, int id, Step step)
    {
        var declared = (RefillingField<long[][]>)FieldIn(build);
        var field = step.Rule is null ? declared : declared.With(RateOf(step.Rule));
        return step.Verb switch
        {
            Verb.Spend => await field.TrySpendAsync(id, step.Value),
            Verb.Restore => await field.RestoreAsync(id, step.Value),
            _ => await base.CallAsync(build, id, step),
        };
    }

    protected override FieldCodec<RefillingCount> NewCodec(RecordLayout layout, int position) =>
        FieldCodecs.ForRefilling(layout, position);

    protected override RefillingField<long[][]> NewField(Build build) => new(build, Codec(build));

    private static long Every(RefillRate rate) => (long)rate.Every.TotalMilliseconds;

    private static long UnitsAt(long fullAt, long now, RefillRate rate) =>
        Math.Clamp(rate.Max - (long)Math.Ceiling((fullAt - now) / (decimal)Every(rate)), 0, rate.Max);

    private RefillRate RateOf(int? rule) => rule is { } chosen ? Rates[chosen % Rates.Length] : Declared;
}
