namespace BitfieldMapper.Tests.Model;

/// <summary>An integer, or an array of them.</summary>
internal sealed record NumberMember(string Name, Place Place) : Member<long>(Name, Place, FieldKind.Number)
{
    public override Step DrawStep(Random random, int index, long was, long now, int? rule)
    {
        var verb = random.Pick(
            Verb.Increment,
            random.Pick(Verb.Increment, Verb.Increment, Verb.Spend),
            Verb.Set,
            Verb.Require,
            random.Pick(Verb.Raise, Verb.Lower)
        );
        if (verb == Verb.Require)
        {
            return DrawGuard(random, index, was, long.MinValue, long.MaxValue);
        }

        if (verb == Verb.Spend)
        {
            var toLeast = long.CreateSaturating((Int128)was - Clamp(Place.Min) + random.Next(2));
            return new(verb, this, index, Math.Max(0, random.Pick(random.Next(4), toLeast)));
        }

        if (verb != Verb.Increment)
        {
            // Only a saturating field takes a value that does not fit.
            var isFree = Policy == Overflow.Saturate && random.OneIn(4);
            return new(verb, this, index, isFree ? random.Value(Place.Type) : DrawValue(random, now));
        }

        var toEdge = (Int128)DrawEdge(random) - was + random.Next(-1, 2);
        var by = random.OneIn(2) ? random.Next(-4, 7) : long.CreateSaturating(toEdge);
        var policy = Max is null ? random.Policy() : random.Pick(Overflow.Fail, Overflow.Saturate);
        return new(verb, this, index, by) { Policy = random.OneIn(3) ? policy : null };
    }

    public override long? Apply(Step step, long was, Place place, long now)
    {
        if (step.Verb == Verb.Spend)
        {
            return Fit((Int128)was - step.Value, place, Overflow.Fail);
        }

        if (step.Verb != Verb.Increment)
        {
            return base.Apply(step, was, place, now);
        }

        var sum = (Int128)was + step.Value;
        var policy = step.Policy ?? Policy;
        var wrapped = ((sum - place.Min) & ((Int128.One << place.Width) - 1)) + place.Min;
        return Fit(policy == Overflow.Wrap ? wrapped : sum, place, policy);
    }

    public override void Append(Build build, RecordBatch<long[][]> batch, int id, Step step)
    {
        switch (step.Verb, IsCalledAsField(step) ? null : Length)
        {
            case (Verb.Increment, null):
                batch.Increment(NumberIn(build, step.Index), id, step.Value, step.Policy);
                break;
            case (Verb.Set, null):
                batch.Set(NumberIn(build, step.Index), id, step.Value);
                break;
            case (Verb.Increment, _):
                batch.Increment(ArrayIn(build), id, step.Index, step.Value, step.Policy);
                break;
            case (Verb.Set, not null):
                batch.Set(ArrayIn(build), id, step.Index, step.Value);
                break;
            default:
                base.Append(build, batch, id, step);
                break;
        }
    }

    public override Task<long> GetAsync(Build build, int id, int index) =>
        Length is null ? base.GetAsync(build, id, index) : ArrayIn(build).GetAsync(id, index);

    public override async Task<object?> CallAsync(Build build, int id, Step step) =>
        (IsCalledAsField(step) ? null : Length, step.Verb, step.Policy) switch
        {
            (_, Verb.Spend, _) => await NumberIn(build, step.Index).TryIncrementAsync(id, -step.Value),
            (null, Verb.Increment, null) => await NumberIn(build, step.Index).IncrementAsync(id, step.Value),
            (null, Verb.Increment, Overflow.Fail) => await NumberIn(build, step.Index)
                .TryIncrementAsync(id, step.Value),
            (null, Verb.Increment, { } policy) => await NumberIn(build, step.Index)
                .IncrementAsync(id, step.Value, policy),
            (null, _, _) => await WriteAsync(NumberIn(build, step.Index), id, step.Verb, step.Value),
            (_, Verb.Set, _) => await ArrayIn(build).SetAsync(id, step.Index, step.Value),
            (_, Verb.Raise, _) => await ArrayIn(build).RaiseAsync(id, step.Index, step.Value),
            (_, Verb.Lower, _) => await ArrayIn(build).LowerAsync(id, step.Index, step.Value),
            (_, _, null) => await ArrayIn(build).IncrementAsync(id, step.Index, step.Value),
            (_, _, Overflow.Fail) => await ArrayIn(build).TryIncrementAsync(id, step.Index, step.Value),
            (_, _, { } policy) => await ArrayIn(build).IncrementAsync(id, step.Index, step.Value, policy),
        };

    public NumberArrayField<long[][], long> ArrayIn(Build build) =>
        build.Keep(Name, () => new NumberArrayField<long[][], long>(build, Codec(build)));

    protected override FieldCodec<long> NewCodec(RecordLayout layout, int position) =>
        FieldCodecs.ForNumber<long>(layout, position);

    protected override NumberField<long[][], long> NewField(Build build) => new(build, Codec(build));

    // Half of an array's calls go to its element as a field.
    private static bool IsCalledAsField(Step step) => step.Value % 2 == 0;

    private NumberField<long[][], long> NumberIn(Build build, int index) =>
        Length is null ? (NumberField<long[][], long>)FieldIn(build) : ArrayIn(build)[index];
}
