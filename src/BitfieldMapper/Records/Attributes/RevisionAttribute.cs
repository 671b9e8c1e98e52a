namespace BitfieldMapper;

/// <summary>
/// Marks the <c>u63</c> <see cref="long"/> that orders the saves of a record with an
/// <see cref="IBitfieldSource{TRecord}"/>. Every write raises it, to at least the Unix microsecond. You cannot write it.
/// </summary>
/// <remarks>It goes together with <see cref="BitfieldRecordAttribute.UnloadAfterSeconds"/>.</remarks>
[AttributeUsage(AttributeTargets.Parameter | AttributeTargets.Property | AttributeTargets.Field)]
public sealed class RevisionAttribute : Attribute;
