namespace BitfieldMapper.Tests.Model;

internal sealed record FlagsMember() : Member<Perks>("Perks", new(false, 5), FieldKind.Flags)
{
    public override Step DrawStep(Random random, int index, long was, long now, int? rule)
    {
        var verb = random.Pick(Verb.Set, Verb.Add, Verb.Add, Verb.Remove, Verb.RequireHas, Verb.RequireLacks);
        return new(verb, this, index, Clamp(1 << random.Next(5)) | random.NextInt64(2));
    }

    public override long? Apply(Step step, long was, Place place, long now) =>
        step.Verb switch
        {
            Verb.Add => Fit(was | step.Value, place, Policy),
            Verb.Remove => was & ~step.Value,
            Verb.RequireHas => (was & step.Value) == step.Value ? was : null,
            Verb.RequireLacks => (was & step.Value) == 0 ? was : null,
            _ => base.Apply(step, was, place, now),
        };

    protected override FieldCodec<Perks> NewCodec(RecordLayout layout, int position) =>
        FieldCodecs.ForEnum(layout, position, perks => (long)perks, bits => (Perks)bits);

    protected override FlagsField<long[][], Perks> NewField(Build build) => new(build, Codec(build));

    protected override Task<Perks> WriteAsync(Field<long[][], Perks> field, int id, Verb verb, Perks value) =>
        verb switch
        {
            Verb.Add => ((FlagsField<long[][], Perks>)field).AddAsync(id, value),
            Verb.Remove => ((FlagsField<long[][], Perks>)field).RemoveAsync(id, value),
            _ => base.WriteAsync(field, id, verb, value),
        };
}
