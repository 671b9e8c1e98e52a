namespace BitfieldMapper;

/// <summary>How what a store has recorded fits a running build's layout, from the best to the worst.</summary>
internal enum LayoutHealth
{
    Fits,

    /// <summary>It gives the build's bits another meaning.</summary>
    Differs,

    /// <summary>Nothing is recorded.</summary>
    Vanished,

    /// <summary>It has the build's values in other bits.</summary>
    Misplaced,
}
