namespace BitfieldMapper;

/// <summary>
/// Lets records hold this type, with <see cref="BitsAtAttribute"/>. Its members' offsets count from the group's start.
/// </summary>
[AttributeUsage(AttributeTargets.Class | AttributeTargets.Struct, Inherited = false)]
public sealed class BitfieldGroupAttribute : Attribute
{
    /// <summary>The bits that one group takes. It can never change, so leave room for members to come.</summary>
    public int Bits { get; set; }

    /// <inheritdoc cref="BitfieldRecordAttribute.NextFreeBit"/>
    public long NextFreeBit { get; set; }
}
