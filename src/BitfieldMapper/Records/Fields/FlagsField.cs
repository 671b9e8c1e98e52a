using System.ComponentModel;

namespace BitfieldMapper;

/// <summary>A <c>[Flags]</c> enum, whose flags can also be changed one by one.</summary>
/// <typeparam name="TRecord">The record.</typeparam>
/// <typeparam name="TValue">The enum.</typeparam>
public sealed class FlagsField<TRecord, TValue> : Field<TRecord, TValue>
    where TValue : struct, Enum
{
    /// <summary>For generated code.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public FlagsField(BitfieldRepository<TRecord> repository, FieldCodec<TValue> codec)
        : base(repository, codec) { }

    /// <summary>Sets some flags, leaves the others, and returns the new value.</summary>
    public Task<TValue> AddAsync(RecordId id, TValue flags, CancellationToken cancellationToken = default) =>
        Access.ChangeAsync(id, StepKind.AddFlags, Index, flags, cancellationToken);

    /// <summary>Clears some flags, leaves the others, and returns the new value.</summary>
    public Task<TValue> RemoveAsync(RecordId id, TValue flags, CancellationToken cancellationToken = default) =>
        Access.ChangeAsync(id, StepKind.RemoveFlags, Index, flags, cancellationToken);
}
