namespace BitfieldMapper.Generator;

/// <summary>What a kind allows. Leaving a trait out refuses, or generates less.</summary>
[Flags]
internal enum KindTraits
{
    None = 0,

    /// <summary>The C# value is the stored number, so a cast does the work of a codec.</summary>
    Primitive = 1 << 0,

    /// <summary>Its values compare as their bits do, so they have ranges and rankings.</summary>
    Ordered = 1 << 1,

    /// <summary>It may have a Min and a Max.</summary>
    Bounds = 1 << 2,

    /// <summary>Its Initial is a value of the member, and not a stored number.</summary>
    OwnUnits = 1 << 3,

    /// <summary>An update can set, clear and test its bits one by one.</summary>
    Flags = 1 << 4,

    /// <summary>It is a count that takes [Refills], and is spent and restored.</summary>
    Refills = 1 << 5,

    /// <summary>It is a count that takes [Resets].</summary>
    Resets = 1 << 6,
}
