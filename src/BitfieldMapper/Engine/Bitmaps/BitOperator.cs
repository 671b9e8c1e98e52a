namespace BitfieldMapper;

/// <summary>The operations of BITOP. Shorter sources count as padded with zeros.</summary>
public enum BitOperator
{
    /// <summary>Set where every source is.</summary>
    And,

    /// <summary>Set where any source is.</summary>
    Or,

    /// <summary>Set where an odd number of sources are.</summary>
    Xor,

    /// <summary>Every bit of a single source, inverted.</summary>
    Not,
}
