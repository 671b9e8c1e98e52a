using System.ComponentModel;

namespace BitfieldMapper;

/// <summary>
/// A fixed array in a repository's records. A bad index, length or value throws before anything is sent.
/// </summary>
/// <typeparam name="TRecord">The record.</typeparam>
/// <typeparam name="TValue">The element type.</typeparam>
public class ArrayField<TRecord, TValue>
{
    private readonly BitfieldRepository<TRecord> _repository;

    // An array can be long, and most programs name few of its elements.
    private Field<TRecord, TValue>?[]? _elements;

    /// <summary>For generated code.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public ArrayField(BitfieldRepository<TRecord> repository, FieldCodec<TValue> codec)
    {
        _repository = repository;
        Access = new(repository, codec);
    }

    /// <summary>Where the array is stored, and how.</summary>
    public FieldLayout Layout => Access.Codec.Layout;

    internal FieldAccess<TValue> Access { get; }

    /// <summary>One element as a field of its own, for any call or query that takes a field.</summary>
    /// <exception cref="ArgumentOutOfRangeException">There is no such element.</exception>
    public Field<TRecord, TValue> this[int index]
    {
        get
        {
            var elements = _elements ??= new Field<TRecord, TValue>?[Layout.Count];
            return elements[Access.Codec.Checked(index)] ??= CreateElement(_repository, Access.Codec.At(index));
        }
    }

    /// <summary>Reads every element.</summary>
    public async Task<TValue[]> GetAsync(RecordId id, CancellationToken cancellationToken = default) =>
        Access.Codec.Read(await Access.Table.ReadAsync(id, cancellationToken).ConfigureAwait(false));

    /// <summary>Reads one element.</summary>
    public Task<TValue> GetAsync(RecordId id, int index, CancellationToken cancellationToken = default) =>
        Access.GetAsync(id, index, cancellationToken);

    /// <summary>Writes every element at once.</summary>
    public async Task SetAsync(RecordId id, TValue[] values, CancellationToken cancellationToken = default)
    {
        var address = Access.Table.Locate(id);
        var layout = Access.Table.Layout;

        // The other fields must pass their bounds too.
        var record = layout.Creation?.Bytes.ToArray() ?? new byte[layout.Size];
        Access.Codec.Validate(values);
        Access.Codec.Write(values, record);
        layout.ApplyBounds(record);
        await Access.Table.Writer.SetFieldAsync(address, record, Layout, cancellationToken).ConfigureAwait(false);
    }

    /// <summary>
    /// Writes one element, and returns its old value. A saturating field clamps a number that does not fit.
    /// </summary>
    public Task<TValue> SetAsync(RecordId id, int index, TValue value, CancellationToken cancellationToken = default) =>
        Access.SetAsync(id, index, value, cancellationToken);

    private protected virtual Field<TRecord, TValue> CreateElement(
        BitfieldRepository<TRecord> repository,
        FieldCodec<TValue> codec
    ) => new(repository, codec);
}
