namespace BitfieldMapper;

/// <summary>
/// Writes each change of the field to the store's journal, together with the change itself. It can
/// be added to a field that has data, and removed again.
/// </summary>
/// <remarks>A record can journal up to 1,024 values, of which each array element is one.</remarks>
[AttributeUsage(AttributeTargets.Parameter | AttributeTargets.Property | AttributeTargets.Field)]
public sealed class JournaledAttribute : Attribute;
