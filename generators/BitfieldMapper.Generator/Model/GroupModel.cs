namespace BitfieldMapper.Generator;

/// <summary>A member whose type is a group, or an array of groups.</summary>
/// <param name="OwnName">The member's name in its type.</param>
/// <param name="Accessibility">That of the generated members.</param>
/// <param name="Bits">Where it is stored. The width is that of one group.</param>
/// <param name="TypeName">The group's fully qualified name.</param>
/// <param name="IsValueType">Whether the group is a struct.</param>
/// <param name="Members">As the group declares them, with offsets from its start.</param>
/// <param name="Construction">How to make a group from its members.</param>
internal sealed record GroupModel(
    string OwnName,
    string Accessibility,
    BitSpan Bits,
    string TypeName,
    bool IsValueType,
    EquatableArray<MemberModel> Members,
    Construction Construction
) : MemberModel(OwnName, Accessibility, Bits)
{
    public bool IsJournaled { get; init; }

    /// <summary>The generated class that has one group's fields.</summary>
    public string Accessor => Alias + "Group";

    public IEnumerable<int> Positions => Enumerable.Range(0, Bits.Length ?? 1);

    public long FieldCount => (Bits.Length ?? 1) * Members.Sum(member => (member as GroupModel)?.FieldCount ?? 1);

    /// <summary>Whether it is an array of groups, or has one at any depth.</summary>
    public bool Repeats => IsArray || Members.OfType<GroupModel>().Any(group => group.Repeats);

    // An enum's names go into the layout, so that renumbering them shows as a move.
    public string NameAt(int position) =>
        IsArray ? $"{Name}[{Index.Names.FirstOrDefault(pair => pair.Value == position).Name ?? $"{position}"}]" : Name;

    public string PathAt(string number) => IsArray ? $"{Path}![{number}]" : Path;

    /// <summary>The members of one group, as they lie in the record.</summary>
    public List<MemberModel> MembersAt(int position) => MembersAt(position, number: $"{position}");

    /// <summary>The same for code that serves every element, given an expression for the element's number.</summary>
    public List<MemberModel> MembersAt(string number) => MembersAt(position: 0, number);

    public override IEnumerable<FieldModel> Flatten() =>
        Positions.SelectMany(MembersAt).SelectMany(member => member.Flatten());

    public override MemberModel PlacedIn(GroupModel group, long offset) =>
        this with
        {
            Bits = Bits.MovedBy(offset),
            IsJournaled = IsJournaled || group.IsJournaled,
        };

    private List<MemberModel> MembersAt(int position, string number)
    {
        var offset = Bits.Offset + ((long)position * Bits.Width);
        return [.. Members.Select(Place)];

        MemberModel Place(MemberModel member) =>
            member.PlacedIn(this, offset) with
            {
                Name = $"{NameAt(position)}.{member.Name}",
                Path = $"{PathAt(number)}.{member.Path}",
                Accessibility = Accessibility == "public" ? member.Accessibility : Accessibility,
                Element = IsArray ? new(Index, number) : Element,
            };
    }
}
