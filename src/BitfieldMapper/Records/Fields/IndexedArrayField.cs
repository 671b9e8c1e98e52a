using System.ComponentModel;

namespace BitfieldMapper;

/// <summary>A fixed array whose elements have the calls of their kind, and whose index may be an enum.</summary>
/// <typeparam name="TRecord">The record.</typeparam>
/// <typeparam name="TValue">The element type.</typeparam>
/// <typeparam name="TIndex">An <see cref="int"/>, or the enum.</typeparam>
/// <typeparam name="TElement">An element as a field.</typeparam>
public sealed class IndexedArrayField<TRecord, TValue, TIndex, TElement> : ArrayField<TRecord, TValue>
    where TElement : Field<TRecord, TValue>
{
    private readonly Func<TIndex, int> _numberOf;
    private readonly Func<BitfieldRepository<TRecord>, FieldCodec<TValue>, TElement> _createElement;

    /// <summary>For generated code.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public IndexedArrayField(
        BitfieldRepository<TRecord> repository,
        FieldCodec<TValue> codec,
        Func<TIndex, int> numberOf,
        Func<BitfieldRepository<TRecord>, FieldCodec<TValue>, TElement> createElement
    )
        : base(repository, codec)
    {
        _numberOf = numberOf;
        _createElement = createElement;
    }

    /// <inheritdoc cref="ArrayField{TRecord, TValue}.this"/>
    public TElement this[TIndex index] => (TElement)base[_numberOf(index)];

    private protected override Field<TRecord, TValue> CreateElement(
        BitfieldRepository<TRecord> repository,
        FieldCodec<TValue> codec
    ) => _createElement(repository, codec);
}
