using System.ComponentModel;

namespace BitfieldMapper;

/// <summary>One field of a repository's records.</summary>
/// <typeparam name="TRecord">The record.</typeparam>
/// <typeparam name="TValue">The member's type.</typeparam>
public class Field<TRecord, TValue>
{
    /// <summary>For generated code.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public Field(BitfieldRepository<TRecord> repository, FieldCodec<TValue> codec)
    {
        Owner = repository;
        Access = new(repository, codec);
    }

    /// <summary>Where the field is stored, and how.</summary>
    public FieldLayout Layout => Access.Codec.Layout;

    internal FieldAccess<TValue> Access { get; }

    private protected BitfieldRepository<TRecord> Owner { get; }

    /// <summary>Reads the field, which for a missing key is its initial value, or zero.</summary>
    public Task<TValue> GetAsync(RecordId id, CancellationToken cancellationToken = default) =>
        Access.GetAsync(id, 0, cancellationToken);

    /// <summary>
    /// Writes the field, and returns its old value. A saturating field clamps a number that does not fit.
    /// </summary>
    /// <exception cref="ArgumentOutOfRangeException">The value does not fit. Nothing is sent.</exception>
    public Task<TValue> SetAsync(RecordId id, TValue value, CancellationToken cancellationToken = default) =>
        Access.SetAsync(id, 0, value, cancellationToken);

    internal TValue Decode(long? bits) => Access.Codec.FromBits(bits!.Value);
}
