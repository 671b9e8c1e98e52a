namespace BitfieldMapper.Generator;

/// <summary>One stored member: a field, or a group of them.</summary>
/// <param name="OwnName">The member's name in its type.</param>
/// <param name="Accessibility">That of the generated members.</param>
/// <param name="Bits">Where it is stored. For a moving field, that is its new place.</param>
internal abstract record MemberModel(string OwnName, string Accessibility, BitSpan Bits)
{
    /// <summary>Its name in the layout, such as <c>Equipment[1].Durability</c>.</summary>
    public string Name { get; init; } = OwnName;

    /// <summary>The C# that reaches it from a record.</summary>
    public string Path { get; init; } = Spelling.Identifier(OwnName);

    /// <summary>Its name in the update's steps and in the codec.</summary>
    public string Alias { get; init; } = OwnName;

    /// <summary>Its name on the repository, or on its group. It differs only where the name would clash.</summary>
    public string Property { get; init; } = OwnName;

    public IndexModel Index { get; init; } = IndexModel.Integer;

    /// <summary>Null unless it lies in an array of groups.</summary>
    public GroupElement? Element { get; init; }

    public bool IsArray => Bits.Length is not null;

    /// <summary>Each run of bits that can hold its values.</summary>
    public virtual IEnumerable<BitSpan> Places => [Bits];

    /// <summary>The bytes from the record's start to the end of its last place.</summary>
    public long BytesNeeded => (Places.Max(place => place.End) + 7) / 8;

    /// <summary>Itself, or every field in it.</summary>
    public abstract IEnumerable<FieldModel> Flatten();

    /// <summary>The same member in one group of a record.</summary>
    public abstract MemberModel PlacedIn(GroupModel group, long offset);
}

/// <summary>What an array is indexed by.</summary>
/// <param name="TypeName">The enum's, or int.</param>
/// <param name="Names">The enum's names and numbers.</param>
internal sealed record IndexModel(string TypeName, EquatableArray<(string Name, long Value)> Names)
{
    public static readonly IndexModel Integer = new("int", new([]));

    public bool IsEnum => TypeName != Integer.TypeName;

    /// <summary>An expression for an index's number.</summary>
    public string NumberOf(string index) => IsEnum ? $"checked((int){index})" : index;

    /// <summary>An expression for a number's index.</summary>
    public string IndexOf(string number) => IsEnum ? $"({TypeName}){number}" : number;
}

/// <summary>Which element of an array of groups a member lies in.</summary>
/// <param name="Index">The array's index.</param>
/// <param name="Number">An expression for the element's number.</param>
internal sealed record GroupElement(IndexModel Index, string Number);
