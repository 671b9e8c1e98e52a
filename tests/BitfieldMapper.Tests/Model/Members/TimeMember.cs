namespace BitfieldMapper.Tests.Model;

/// <summary>A best lap, whose zero is null and gives way to any time.</summary>
internal sealed record TimeMember() : Member<TimeSpan?>("Lap", new(false, 11), FieldKind.Duration)
{
    public override FieldRules Rules => base.Rules with { IsNullable = true };

    public override Step DrawStep(Random random, int index, long was, long now, int? rule) =>
        random.Pick(Verb.Set, Verb.Raise, Verb.Lower, Verb.Lower, Verb.Require) switch
        {
            Verb.Require => DrawGuard(random, index, was, 0, Place.Max),
            Verb.Set => new(Verb.Set, this, index, DrawValue(random, now)),
            var verb => new(verb, this, index, Math.Max(1, DrawValue(random, now))),
        };

    public override long? Apply(Step step, long was, Place place, long now) =>
        step.Verb == Verb.Lower && was == 0 ? Fit(step.Value, place, Policy) : base.Apply(step, was, place, now);

    protected override FieldCodec<TimeSpan?> NewCodec(RecordLayout layout, int position) =>
        FieldCodecs.ForNullable(layout, position, FieldCodecs.ForDuration(layout, position));

    protected override OrderedField<long[][], TimeSpan?> NewField(Build build) => new(build, Codec(build));
}
