namespace BitfieldMapper;

/// <summary>What a kind allows. Leaving a trait out refuses, or takes the cautious way.</summary>
[Flags]
internal enum KindTraits
{
    None = 0,

    /// <summary>It may have a Min or a Max.</summary>
    Bounds = 1 << 0,

    /// <summary>Zero may stand for null.</summary>
    Null = 1 << 1,

    /// <summary>
    /// A saturating field clamps a value that does not fit. That suits amounts only: the nearest
    /// enum member or date would be a different fact.
    /// </summary>
    Clamps = 1 << 2,

    /// <summary>The tool can add an amount to it.</summary>
    Adds = 1 << 3,

    /// <summary>It can outgrow its field, so statistics say how near the limit it is.</summary>
    Grows = 1 << 4,

    /// <summary>Its values have names, and no order.</summary>
    Names = 1 << 5,

    /// <summary>Its bits are set, cleared and tested one by one.</summary>
    Flags = 1 << 6,

    /// <summary>It is a count with a refill rate.</summary>
    Refills = 1 << 7,

    /// <summary>It is a count with a period.</summary>
    Resets = 1 << 8,

    /// <summary>A spreadsheet saves its text unchanged, so CSV needs no apostrophe.</summary>
    SurvivesSpreadsheets = 1 << 9,

    /// <summary>Its value is another number than the stored one, and text always gives the value.</summary>
    Recoded = 1 << 10,

    /// <summary>Values from zero up are stored as one more, to make room for null.</summary>
    Shifted = 1 << 11,
}
