namespace BitfieldMapper.Tests.Model;

/// <summary>
/// A member of a record. Each kind says how to draw its steps, what they mean by plain arithmetic,
/// and how to ask the library for them.
/// </summary>
internal abstract record Member(string Name, Place Place, FieldKind Kind)
{
    public int? Length { get; init; }
    public Place? Old { get; init; }
    public int? OldLength { get; init; }
    public bool HasStarted { get; init; }
    public Overflow Policy { get; init; } = Overflow.Fail;
    public long? Min { get; init; }
    public long? Max { get; init; }
    public long? Initial { get; init; }
    public bool IsJournaled { get; init; }

    public int Count => Length ?? 1;
    public bool IsCount => Kind is FieldKind.Refilling or FieldKind.Resetting;

    public virtual FieldRules Rules =>
        new()
        {
            Min = Min,
            Max = Max,
            Initial = Initial,
            IsJournaled = IsJournaled,
        };

    public string NameOf(int index) => Length is null ? Name : $"{Name}[{index}]";

    /// <summary>Null unless the value moves. An element that an array gains has only the new place.</summary>
    public Place? OldPlaceOf(int index) => index < (OldLength ?? 1) ? Old?.At(index) : null;

    /// <summary>As a stage of its move declares it: 0 is the build from before, and 1 to 3 are the deploys.</summary>
    public Member At(int stage) =>
        (stage, Old) switch
        {
            (0, { } old) => this with
            {
                Place = old,
                Length = OldLength,
                Old = null,
                Min = Min < old.Min ? old.Min : Min,
                Max = Max > old.Max ? old.Max : Max,
            },
            (3, _) => this with { Old = null },
            _ => this with { HasStarted = stage == 2 },
        };

    /// <summary>The nearest number that the bounds and a place allow.</summary>
    public long Clamp(Int128 number, Place? place = null)
    {
        place ??= Place;
        return (long)Int128.Clamp(Int128.Clamp(number, place.Min, place.Max), Min ?? place.Min, Max ?? place.Max);
    }

    /// <summary>A number that the member can hold, often at an edge or just past the old limits.</summary>
    public virtual long DrawValue(Random random, long now) =>
        Clamp(
            random.Pick(
                random.Next(-2, 9),
                random.Next(4),
                (Int128)DrawEdge(random) + random.Next(-1, 2),
                Old?.Max + 1 ?? 0
            )
        );

    public abstract Step DrawStep(Random random, int index, long was, long now, int? rule);

    /// <summary>The reference: what a step leaves in a place, or null if it is refused.</summary>
    public virtual long? Apply(Step step, long was, Place place, long now) =>
        step.Verb switch
        {
            Verb.Set => Fit(step.Value, place, Policy),
            Verb.Raise => Fit(Math.Max(was, step.Value), place, Policy),
            Verb.Lower => Fit(Math.Min(was, step.Value), place, Policy),
            _ => step.Admits(was) ? was : null,
        };

    /// <summary>The reference: what the field's own call answers.</summary>
    public virtual string Reply(Step step, long was, long? after, long now) =>
        (step.Verb, after) switch
        {
            (Verb.Increment, null) => step.Policy == Overflow.Fail ? "" : nameof(BitfieldOverflowException),
            (Verb.Spend, null) => "",
            (_, null) => nameof(ArgumentOutOfRangeException),
            (Verb.Set, _) => $"{was}",
            _ => $"{after}",
        };

    public abstract void Encode(Build build, long[] values, byte[] record);

    public abstract long[] Decode(Build build, byte[] record);

    public abstract void Append(Build build, Build.Update update, Step step);

    /// <summary>As the batch's own Set or Increment, where it has one for the step.</summary>
    public abstract void Append(Build build, RecordBatch<long[][]> batch, int id, Step step);

    public abstract Task<long> GetAsync(Build build, int id, int index);

    /// <summary>Makes the field's own call for a step that writes.</summary>
    public abstract Task<object?> CallAsync(Build build, int id, Step step);

    public sealed override string ToString() =>
        $"{Name}[{Count}] {Place}, {Policy}{(Old is null ? "" : $", from [{OldLength ?? 1}] {Old}")}, {Rules}";

    protected long DrawEdge(Random random)
    {
        var place = random.OneIn(3) ? Place : Old ?? Place;
        return random.Pick(0, Clamp(place.Min), Clamp(place.Max), Clamp(place.Max), random.NextInt64(place.Max));
    }

    /// <summary>A guard that the value just passes, or just fails.</summary>
    protected Step DrawGuard(Random random, int index, long value, long least, long most)
    {
        var near = (long)Int128.Clamp((Int128)value + random.Pick(-1, 0, 0, 1), least, most);
        return new(Verb.Require, this, index, random.Pick(least, near), random.Pick(near, most));
    }

    protected long? Fit(Int128 wanted, Place place, Overflow policy) =>
        Clamp(wanted, place) == wanted || policy == Overflow.Saturate ? Clamp(wanted, place) : null;
}

/// <summary>The calls that every kind shares, for a member of the C# type <typeparamref name="T"/>.</summary>
internal abstract record Member<T>(string Name, Place Place, FieldKind Kind) : Member(Name, Place, Kind)
{
    public override void Encode(Build build, long[] values, byte[] record) =>
        Codec(build).Write(Array.ConvertAll(values, Codec(build).FromBits), record);

    public override long[] Decode(Build build, byte[] record) =>
        Array.ConvertAll(Codec(build).Read(record), Codec(build).ToBits);

    public override void Append(Build build, Build.Update update, Step step) => update.Add(Codec(build), step);

    public override void Append(Build build, RecordBatch<long[][]> batch, int id, Step step)
    {
        if (step.Verb == Verb.Set)
        {
            batch.Set(FieldIn(build), id, Codec(build).FromBits(step.Value));
            return;
        }

        batch.Update(id, build.UpdateOf([step], note: null));
    }

    public override async Task<long> GetAsync(Build build, int id, int index) =>
        Codec(build).ToBits(await FieldIn(build).GetAsync(id));

    public override async Task<object?> CallAsync(Build build, int id, Step step) =>
        Codec(build).ToBits(await WriteAsync(FieldIn(build), id, step.Verb, Codec(build).FromBits(step.Value)));

    protected abstract FieldCodec<T> NewCodec(RecordLayout layout, int position);

    protected abstract Field<long[][], T> NewField(Build build);

    protected virtual Task<T> WriteAsync(Field<long[][], T> field, int id, Verb verb, T value) =>
        verb switch
        {
            Verb.Raise => ((OrderedField<long[][], T>)field).RaiseAsync(id, value),
            Verb.Lower => ((OrderedField<long[][], T>)field).LowerAsync(id, value),
            _ => field.SetAsync(id, value),
        };

    protected FieldCodec<T> Codec(Build build) =>
        build.Keep((Name, "codec"), () => NewCodec(build.Layout, build.Design.PositionOf(this)));

    protected Field<long[][], T> FieldIn(Build build) => build.Keep(Name, () => NewField(build));
}
