namespace BitfieldMapper.Tests.Model;

/// <summary>One seed's records, in the store and in the reference, and what paths draw their calls from.</summary>
internal sealed class Round
{
    // If they are packed, the first two are neighbours at the end of a page, and the third starts the next.
    private static readonly int[] Ids = [2, 3, 4];

    private readonly Build[][] _builds;
    private readonly List<(int Stage, Call[] Calls)> _retries = [];
    private readonly Dictionary<Address, int> _tokens = [];
    private readonly Dictionary<(int Type, int Stage), Entry> _purchases = [];
    private int _focus;

    public Round(BitfieldStore store, TimeProvider time, Random random, List<Feature> features)
    {
        var first = Features.DesignWith(features, "type0", random);
        Design[] designs = first.HasTwin
            ? [first, Features.DesignWith(Features.Draw(random, features), "type1", random)]
            : [first];
        Random = random;
        Time = time;
        Store = first.SharesSlot ? store.WithKeyPrefix("{one}:") : store;
        Reference = new(DesignOf, time);
        Records = [.. designs.SelectMany((_, type) => Ids.Select(id => new Address(type, id)))];
        _builds = Array.ConvertAll(designs, design =>
            Enumerable
                .Range(0, 4)
                .Select(stage => Build.Open(Store, design.Change(member => member.At(stage))))
                .ToArray()
        );
        Database = new(this);
        foreach (var build in _builds.SelectMany(builds => builds))
        {
            build.Table.Source?.Rows = Database.RowsFor(build);
        }
    }

    public Random Random { get; }
    public TimeProvider Time { get; }
    public BitfieldStore Store { get; }
    public Reference Reference { get; }
    public Database Database { get; }
    public Address[] Records { get; }

    /// <summary>The stage of the move whose build makes the next call.</summary>
    public int Stage { get; private set; } = 1;

    /// <summary>The steps of the call that is being drawn.</summary>
    public List<Step> Drawn { get; } = [];

    public void BeginCall(int stage)
    {
        Stage = stage;
        Drawn.Clear();
        _focus = Random.Next();
    }

    public Design DesignOf(int type) => _builds[type][Stage].Design;

    public Build BuildOf(Address address) => _builds[address.Type][Stage];

    public Build.Update UpdateOf(Entry entry) => BuildOf(entry.Address).UpdateOf(entry.Steps, entry.Note);

    public Address[] RecordsOf(int type) => Array.FindAll(Records, address => address.Type == type);

    /// <summary>The records that are in one slot with this one.</summary>
    public Address[] BesideOf(Address address)
    {
        var design = DesignOf(address.Type);
        return Array.FindAll(Records, other => design.SharesSlot || design.KeyOf(other.Id) == design.KeyOf(address.Id));
    }

    public Address DrawAddress(int type) => Random.Pick(RecordsOf(type));

    /// <summary>Steps that share a member depend on each other, so most of a call's go to Gold and one other.</summary>
    public Member DrawMember(Address address)
    {
        var members = DesignOf(address.Type).Members;
        var (gold, other) = (members.Single(member => member.Name == "Gold"), members[_focus % members.Length]);
        return Random.Pick(gold, gold, other, other, other, Random.Pick(members));
    }

    public Address[] DrawSome(Address address) =>
        Array.FindAll(RecordsOf(address.Type), other => other == address || Random.OneIn(2));

    public int? DrawRule() => DesignOf(0).ChoosesRules && !Random.OneIn(3) ? Random.Next(100) : null;

    public long[][] DrawRecord(int type) =>
        Array.ConvertAll(DesignOf(type).Members, member =>
            Enumerable.Range(0, member.Count).Select(_ => member.DrawValue(Random, Reference.Now)).ToArray()
        );

    public Step DrawWrite(Address address, Member member)
    {
        var step = DrawStep(address, member, DrawRule());
        return step.Writes ? Note(step) : DrawWrite(address, member);
    }

    public Entry DrawEntry(Address address, int? rule, int mostSteps = 4)
    {
        var design = DesignOf(address.Type);
        var steps = Enumerable
            .Range(0, Random.Next(mostSteps) + 1)
            .Select(_ =>
                Random.Next(14) switch
                {
                    0 when !design.IsPacked => new(Verb.RequireExists, Member: null),
                    1 when !design.IsPacked && !design.HasSource => new(
                        Verb.ExpireAfter,
                        Member: null,
                        Value: Random.Next(2, 5)
                    ),
                    _ => DrawStep(address, DrawMember(address), rule),
                }
            );
        var hasNote = design.Members.Any(member => member.IsJournaled) && Random.OneIn(3);
        return new(address, [.. steps.Select(Note)], hasNote ? $"note{Random.Next(9)}" : null);
    }

    /// <summary>A shop sends the same few steps again and again, each time under a new token.</summary>
    public Entry DrawPurchase(Address address)
    {
        if (!_purchases.TryGetValue((address.Type, Stage), out var entry) || Random.OneIn(3))
        {
            entry = DrawEntry(address, DrawRule(), mostSteps: 2);
            _purchases[(address.Type, Stage)] = entry;
        }

        Drawn.AddRange(entry.Steps);
        return entry with { Address = address };
    }

    /// <summary>Each record counts for itself, so neighbours use the same tokens.</summary>
    public string NextToken(Address address)
    {
        _tokens[address] = _tokens.GetValueOrDefault(address) + 1;
        return $"token{_tokens[address]}";
    }

    /// <summary>Remembers a call, and one that has its token but other steps.</summary>
    public Call RetryLater(Call call, Call withOtherSteps)
    {
        // The manual warns that deploy 1 does not know a call whose value stage 0 has clamped.
        if (Stage > 0 || !Drawn.Exists(step => step.IsClamped))
        {
            _retries.Add((Stage, [call, call, withOtherSteps]));
        }

        return call;
    }

    /// <summary>A call of this stage or a neighbour. Stage 0 cannot say all that deploy 1 can.</summary>
    public Call? DrawRetry()
    {
        var near = _retries.FindAll(retry => retry.Stage == Stage || (Stage > 0 && Math.Abs(retry.Stage - Stage) == 1));
        if (near is [])
        {
            return null;
        }

        // If the first call threw, this one writes the receipt, which the other neighbour could not read.
        var drawn = near[Random.Next(near.Count)];
        if (drawn.Stage != Stage)
        {
            _retries.Remove(drawn);
        }

        return Random.Pick(drawn.Calls);
    }

    private Step DrawStep(Address address, Member member, int? rule)
    {
        var index = Random.Next(member.Count);
        return member.DrawStep(Random, index, Reference.Read(address).ValueOf(member, index), Reference.Now, rule);
    }

    private Step Note(Step step)
    {
        Drawn.Add(step);
        return step;
    }
}

internal static class Chance
{
    public static bool OneIn(this Random random, int times) => random.Next(times) == 0;
}
