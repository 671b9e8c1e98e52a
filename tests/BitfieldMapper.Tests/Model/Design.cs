namespace BitfieldMapper.Tests.Model;

/// <summary>A type of record, as the features have made it.</summary>
internal sealed record Design(string Name, Member[] Members)
{
    /// <summary>A life is counted in these. No round's clock moves half as far, so lives can be told apart.</summary>
    public static readonly TimeSpan Age = TimeSpan.FromDays(1000);

    public List<Feature> Features { get; init; } = [];

    /// <summary>After the store's. Each prefix has a journal of its own.</summary>
    public string Prefix { get; init; } = "";

    public int Size { get; init; }

    /// <summary>Bytes among its members that none of them has.</summary>
    public int SpareBytes { get; init; }
    public int? RecordsPerKey { get; init; }
    public int? Life { get; init; }
    public bool Slides { get; init; }
    public bool SharesSlot { get; init; }
    public bool HasTwin { get; init; }
    public bool ChoosesRules { get; init; }

    public bool HasSource { get; init; }

    /// <summary>It is no member, because no call names it. It ends the record.</summary>
    public Place? Revision => HasSource ? new(IsSigned: false, 63, (Size * 8) - 63) : null;

    public bool IsPacked => RecordsPerKey is not null;

    public IEnumerable<(Member Member, int Index)> Values =>
        Members.SelectMany(member => Enumerable.Range(0, member.Count).Select(index => (member, index)));

    public int PositionOf(Member member) => Array.FindIndex(Members, mine => mine.Name == member.Name);

    /// <summary>The id or the page is a hash tag, so two types with one id share a slot.</summary>
    public string KeyOf(int id) => $"{Prefix}{Name}:{{{id / (RecordsPerKey ?? 1)}}}";

    public Design Add(Member member) => this with { Members = [.. Members, member] };

    public Design Change(Func<Member, Member> change) => this with { Members = [.. Members.Select(change)] };

    public override string ToString() =>
        $"{Name}, of {Size} bytes, with {string.Join(", ", Features.Select(feature => feature.Name))}:"
        + $"{string.Concat(Members.Select(member => $"\n  {member}"))}";

    /// <summary>Gives each place its offset: in any order, and seldom at the start of a byte.</summary>
    public Design LayOut(Random random)
    {
        var end = 0;
        var gap = random.Pick(0, 3);
        var spareBits = SpareBytes * 8;
        var shuffled = this with { Members = [.. Members.OrderBy(_ => random.Next())] };
        var placed = shuffled
            .Change(member => member.Old is { } old ? member with { Old = Next(old, member.OldLength) } : member)
            .Change(member => member with { Place = Next(member.Place, member.Length) });
        return placed with { Size = (end + spareBits + (HasSource ? 63 : 0) + 7) / 8 };

        Place Next(Place place, int? length)
        {
            var skipped = spareBits == 0 ? 0 : random.Next(spareBits / 2);
            var offset = end + skipped + random.Next(gap);
            spareBits -= skipped;
            end = offset + (place.Width * (length ?? 1));
            return place with { Offset = offset };
        }
    }
}

/// <summary>The bits of one value.</summary>
internal sealed record Place(bool IsSigned, int Width, int Offset = 0)
{
    public long Min => IsSigned ? -Max - 1 : 0;
    public long Max => long.MaxValue >> (IsSigned ? 64 - Width : 63 - Width);
    public string Type => $"{(IsSigned ? 'i' : 'u')}{Width}";

    public Place At(int index) => index == 0 ? this : this with { Offset = Offset + (index * Width) };

    public bool Holds(long value) => value >= Min && value <= Max;

    public override string ToString() => $"{Type} at {Offset}";
}
