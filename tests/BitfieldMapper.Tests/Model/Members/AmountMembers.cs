namespace BitfieldMapper.Tests.Model;

/// <summary>A number whose amounts have a type of their own.</summary>
internal abstract record AmountMember<TValue, TAmount>(string Name, Place Place)
    : Member<TValue>(Name, Place, FieldKind.Number)
    where TAmount : struct, IComparable<TAmount>
{
    public override void Append(Build build, Build.Update update, Step step)
    {
        if (step.Verb == Verb.Increment)
        {
            UpdateSteps.Increment(update, Codec(build), step.Index, AmountOf(step.Value), step.Policy);
        }
        else if (step.Verb == Verb.Spend)
        {
            UpdateSteps.Spend(update, Codec(build), step.Index, AmountOf(step.Value));
        }
        else
        {
            base.Append(build, update, step);
        }
    }

    public override void Append(Build build, RecordBatch<long[][]> batch, int id, Step step)
    {
        var field = AmountIn(build);
        if (step.Verb == Verb.Increment)
        {
            batch.Increment(field, id, AmountOf(step.Value), step.Policy);
        }
        else if (step.Verb == Verb.Set)
        {
            batch.Set(field, id, field.FromStored(step.Value));
        }
        else
        {
            base.Append(build, batch, id, step);
        }
    }

    public override async Task<object?> CallAsync(Build build, int id, Step step)
    {
        var field = AmountIn(build);
        var amount = AmountOf(step.Value);
        return (step.Verb, step.Policy) switch
        {
            (Verb.Increment, null) => Codec(build).ToBits(await field.IncrementAsync(id, amount)),
            (Verb.Increment, Overflow.Fail) => StoredOf(await field.TryIncrementAsync(id, amount)),
            (Verb.Increment, { } policy) => Codec(build).ToBits(await field.IncrementAsync(id, amount, policy)),
            (Verb.Spend, _) => StoredOf(await field.TryIncrementAsync(id, AmountOf(-step.Value))),
            _ => Codec(build).ToBits(await WriteAsync(field, id, step.Verb, field.FromStored(step.Value))),
        };
    }

    protected abstract TAmount AmountOf(long units);

    protected abstract long? StoredOf(TAmount? result);

    protected override AmountField<long[][], TValue, TAmount> NewField(Build build) => new(build, Codec(build));

    private AmountField<long[][], TValue, TAmount> AmountIn(Build build) =>
        (AmountField<long[][], TValue, TAmount>)FieldIn(build);
}

/// <summary>Money with cents. Its stored number does whatever an integer's does.</summary>
internal sealed record ScaledMember(Place Place) : AmountMember<decimal, decimal>("Cash", Place)
{
    public override FieldRules Rules => base.Rules with { Scale = 2 };

    public override Step DrawStep(Random random, int index, long was, long now, int? rule) =>
        AsInteger().DrawStep(random, index, was, now, rule) with
        {
            Member = this,
        };

    public override long? Apply(Step step, long was, Place place, long now) => AsInteger().Apply(step, was, place, now);

    protected override decimal AmountOf(long units) => units / 100m;

    protected override long? StoredOf(decimal? result) => (long?)(result * 100);

    protected override FieldCodec<decimal> NewCodec(RecordLayout layout, int position) =>
        FieldCodecs.ForDecimal(layout, position);

    private NumberMember AsInteger() =>
        new(Name, Place)
        {
            Old = Old,
            Min = Min,
            Max = Max,
            Policy = Policy,
        };
}

/// <summary>A nullable integer: 0 is null, and 1 is zero.</summary>
internal sealed record NullableMember() : AmountMember<long?, long>("Guild", new(false, 6))
{
    public override FieldRules Rules => base.Rules with { IsNullable = true };

    public override Step DrawStep(Random random, int index, long was, long now, int? rule) =>
        random.Pick(
            Verb.Set,
            Verb.Set,
            Verb.Raise,
            Verb.Lower,
            Verb.Require,
            Verb.Increment,
            Verb.Increment,
            Verb.Spend
        ) switch
        {
            Verb.Require => DrawGuard(random, index, was, 0, Place.Max),
            Verb.Set => new(Verb.Set, this, index, random.OneIn(2) ? 0 : DrawValue(random, now)),
            Verb.Increment => new(Verb.Increment, this, index, random.Pick(random.Next(-3, 4), random.Next(-70, 70))),
            Verb.Spend => new(Verb.Spend, this, index, random.Next(4)),
            var verb => new(verb, this, index, Math.Max(1, DrawValue(random, now))),
        };

    public override long? Apply(Step step, long was, Place place, long now)
    {
        var sum = Math.Max(was, 1) + (step.Verb == Verb.Spend ? -step.Value : step.Value);
        return step.Verb switch
        {
            Verb.Increment when Policy == Overflow.Saturate => Math.Clamp(sum, 1, place.Max),
            Verb.Increment or Verb.Spend => sum >= 1 && sum <= place.Max ? sum : null,
            Verb.Lower when was == 0 => Fit(step.Value, place, Policy),
            Verb.Require when was == 0 => step.Max == 0 ? 0 : null,
            _ => base.Apply(step, was, place, now),
        };
    }

    protected override long AmountOf(long units) => units;

    protected override long? StoredOf(long? result) => result + 1;

    protected override FieldCodec<long?> NewCodec(RecordLayout layout, int position) =>
        FieldCodecs.ForNullable(layout, position, FieldCodecs.ForNumber<long>(layout, position));
}
