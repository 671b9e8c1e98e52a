namespace BitfieldMapper.Tests.Model;

internal enum Verb
{
    Set,
    Increment,
    Raise,
    Lower,
    Add,
    Remove,
    Spend,
    Restore,

    // From here on they write no field.
    Require,
    RequireHas,
    RequireLacks,
    RequireExists,
    ExpireAfter,
}

/// <summary>A step as it is asked. Its values are stored numbers, or units of a count.</summary>
internal sealed record Step(Verb Verb, Member? Member, int Index = 0, long Value = 0, long? Max = null)
{
    public Overflow? Policy { get; init; }

    /// <summary>Which of its count's rules it has chosen at run time.</summary>
    public int? Rule { get; init; }

    public bool Writes => Verb < Verb.Require;

    public bool IsClamped => Verb is Verb.Set or Verb.Raise or Verb.Lower && !Member!.Place.Holds(Value);

    public bool Admits(long value) => value >= Value && value <= Max;

    public override string ToString() =>
        $"{Verb}{Member?.NameOf(Index)}({Value}{(Max is null ? "" : $"..{Max}")}"
        + $"{(Policy is null ? "" : $", {Policy}")}{(Rule is null ? "" : $", rule {Rule}")})";
}

/// <summary>One record: the number of its type, and its id.</summary>
internal sealed record Address(int Type, int Id)
{
    public override string ToString() => $"type{Type}:{Id}";
}

/// <summary>An update of one record.</summary>
internal sealed record Entry(Address Address, Step[] Steps, string? Note = null)
{
    public bool Writes => Array.Exists(Steps, step => step.Writes);

    public override string ToString() => $"{Address} {string.Join<Step>('.', Steps)} {Note}".TrimEnd();
}
