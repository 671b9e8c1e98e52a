namespace BitfieldMapper.Tests.Model;

/// <summary>Something that a record may have.</summary>
/// <param name="Name">For messages, and for others to need or exclude.</param>
/// <param name="Percent">How many rounds in a hundred have it, if nothing excludes it.</param>
/// <param name="Add">Gives it to a record.</param>
/// <param name="IsUsedBy">The steps that meet it. Null if it is of the whole record.</param>
/// <param name="Excludes">Earlier features that it cannot go with.</param>
internal sealed record Feature(
    string Name,
    int Percent,
    Func<Design, Random, Design> Add,
    Func<Step, bool>? IsUsedBy = null,
    params string[] Excludes
);

internal static class Features
{
    /// <summary>They are added in this order, so members come before what changes them.</summary>
    public static readonly Feature[] All =
    [
        new("wide", 35, (design, random) => design.Add(Wide(random)), step => step.Member?.Name == "Wide"),
        new("array", 50, (design, random) => design.Add(Ores(random)), step => step.Member?.Length is not null),
        new("flags", 30, (design, _) => design.Add(new FlagsMember()), step => step.Member is FlagsMember),
        new("nullable", 30, (design, _) => design.Add(new TimeMember()), step => step.Member is TimeMember),
        new("scaled", 35, (design, random) => design.Add(Cash(random)), step => step.Member is ScaledMember),
        new(
            "nullable number",
            35,
            (design, random) => design.Add(Guild(random)),
            step => step.Member is NullableMember
        ),
        new("refilling", 55, (design, random) => design.Add(Energy(random)), step => step.Member is RefillingMember),
        new("resetting", 55, (design, random) => design.Add(Quests(random)), step => step.Member is ResettingMember),
        new("chosen rules", 60, (design, _) => design with { ChoosesRules = true }, step => step.Rule is not null),
        new("moving", 65, Some(Move), step => step.Member?.Old is not null),
        new("bounds", 40, Some(Bound), step => step.Member is NumberMember { Max: not null }),
        new("journaled", 60, Some(Journal), step => step.Member?.IsJournaled == true),
        new("large", 35, (design, random) => design with { SpareBytes = random.Pick(130, 1100) }),
        new("packed", 40, (design, _) => design with { RecordsPerKey = 4 }),
        new("source", 35, (design, _) => design with { HasSource = true }, Excludes: "packed"),
        new("initial", 50, Some(Start), step => step.Member?.Initial is not null, Excludes: ["packed", "source"]),
        new("expiry", 40, (design, _) => design with { Life = 1 }, Excludes: ["packed", "source"]),
        new(
            "sliding expiry",
            35,
            (design, _) => design with { Life = 1, Slides = true },
            Excludes: ["packed", "source"]
        ),
        new("own prefix", 40, (design, _) => design with { Prefix = "realm:" }),
        new("one slot", 60, (design, _) => design with { SharesSlot = true }),
        new("two types", 50, (design, _) => design with { HasTwin = true }),
    ];

    // Paths depend on these, so both types of a round have the same.
    private static readonly string[] OfRound =
    [
        "array",
        "chosen rules",
        "moving",
        "packed",
        "source",
        "one slot",
        "two types",
    ];

    /// <param name="random">The round's.</param>
    /// <param name="ofFirstType">Null, unless these are for the second type of a round.</param>
    public static List<Feature> Draw(Random random, List<Feature>? ofFirstType = null)
    {
        var drawn = new List<Feature>();
        foreach (var feature in All)
        {
            var isWanted =
                ofFirstType is not null && OfRound.Contains(feature.Name)
                    ? ofFirstType.Contains(feature)
                    : random.Next(100) < feature.Percent;
            if (isWanted && !drawn.Exists(other => feature.Excludes.Contains(other.Name)))
            {
                drawn.Add(feature);
            }
        }

        return drawn;
    }

    public static Design DesignWith(List<Feature> features, string name, Random random)
    {
        var plain = new Design(name, [Number("Gold", random), Number("Gems", random)]) { Features = features };
        return features.Aggregate(plain, (design, feature) => feature.Add(design, random)).LayOut(random);
    }

    /// <summary>Changes Gold and some other members, so that writes mix those with a feature and without.</summary>
    private static Func<Design, Random, Design> Some(Func<Member, Random, Member> change) =>
        (design, random) =>
            design.Change(member => member.Name == "Gold" || random.OneIn(3) ? change(member, random) : member);

    private static NumberMember Number(string name, Random random) =>
        new(name, new(random.OneIn(3), random.Pick(5, 8, 13, 16, 32))) { Policy = random.Policy() };

    // Scripts leave these to BITFIELD, because Lua's numbers are doubles.
    private static NumberMember Wide(Random random) =>
        Number("Wide", random) with
        {
            Place = random.Pick<Place>(new(true, 64), new(false, 63), new(false, 54)),
        };

    private static NumberMember Ores(Random random) => Number("Ores", random) with { Length = 3 };

    private static ScaledMember Cash(Random random) =>
        new(new(random.OneIn(2), random.Pick(8, 40))) { Policy = random.Policy() };

    private static NullableMember Guild(Random random) =>
        new() { Policy = random.Pick(Overflow.Fail, Overflow.Saturate) };

    private static RefillingMember Energy(Random random) => new(random.Pick(RefillingMember.Rates));

    private static ResettingMember Quests(Random random) =>
        new(random.Pick(ResettingMember.Schedules)) { Policy = random.Pick(Overflow.Fail, Overflow.Saturate) };

    private static Member Move(Member member, Random random)
    {
        var old = new Place(member.Place.IsSigned && random.OneIn(2), member.Place.Width - random.Next(1, 4));
        return member.IsCount ? member : member with { Old = old, OldLength = member.Length - random.Next(2) };
    }

    // A bound lies within the old limits, or beyond them.
    private static Member Bound(Member member, Random random) =>
        member is not (NumberMember or ScaledMember)
            ? member
            : member with
            {
                Min = member.Place.Min / random.Pick(2, 16),
                Max = random.Pick(member.Place.Max - 2, (member.Old ?? member.Place).Max - 1),
                Policy = random.Pick(Overflow.Fail, Overflow.Saturate),
            };

    private static Member Journal(Member member, Random _) => member with { IsJournaled = true };

    private static Member Start(Member member, Random random) =>
        member is NumberMember or ScaledMember or NullableMember
            ? member with
            {
                Initial = member.Clamp(random.Next(1, 9), member.Old),
            }
            : member;
}
