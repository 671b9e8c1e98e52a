using System.ComponentModel;

namespace BitfieldMapper;

/// <summary>One field of a repository's records, or one element of an array.</summary>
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
        Index = codec.Index;
        Layout = codec.Layout.Length is null ? codec.Layout : codec.Layout.Element(Index);
    }

    /// <summary>Where the field is stored, and how.</summary>
    public FieldLayout Layout { get; }

    internal FieldAccess<TValue> Access { get; }

    /// <summary>Its place in its array, or 0.</summary>
    internal int Index { get; }

    private protected BitfieldRepository<TRecord> Owner { get; }

    /// <summary>Reads the field, which for a missing key is its initial value, or zero.</summary>
    public Task<TValue> GetAsync(RecordId id, CancellationToken cancellationToken = default) =>
        Access.GetAsync(id, Index, cancellationToken);

    /// <summary>
    /// Writes the field, and returns its old value. A saturating field clamps a number that does not fit.
    /// </summary>
    /// <exception cref="ArgumentOutOfRangeException">The value does not fit. Nothing is sent.</exception>
    public Task<TValue> SetAsync(RecordId id, TValue value, CancellationToken cancellationToken = default) =>
        Access.SetAsync(id, Index, value, cancellationToken);

    /// <summary>The value of a stored number, such as the <c>Before</c> or <c>After</c> of a journal's change.</summary>
    public TValue FromStored(long number) => Access.Codec.FromBits(number);

    internal TValue Decode(long? bits) => FromStored(bits!.Value);
}
