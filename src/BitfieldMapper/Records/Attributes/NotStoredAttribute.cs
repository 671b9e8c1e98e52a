namespace BitfieldMapper;

/// <summary>
/// Says that a member of a record has no <see cref="BitsAttribute"/> on purpose. It reads back with its default value.
/// </summary>
[AttributeUsage(AttributeTargets.Parameter | AttributeTargets.Property | AttributeTargets.Field)]
public sealed class NotStoredAttribute : Attribute;
