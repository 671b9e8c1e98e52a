using System.ComponentModel;

namespace BitfieldMapper;

/// <summary>A fixed array of groups in a repository's records.</summary>
/// <typeparam name="TRecord">The record.</typeparam>
/// <typeparam name="TValue">The group's type.</typeparam>
/// <typeparam name="TIndex">An <see cref="int"/>, or the enum that indexes it.</typeparam>
/// <typeparam name="TElement">The generated type that has one group's fields.</typeparam>
public sealed class GroupArrayField<TRecord, TValue, TIndex, TElement> : GroupField<TRecord, TValue[]>
    where TElement : GroupField<TRecord, TValue>
{
    private readonly TElement?[] _elements;
    private readonly Func<TIndex, int> _numberOf;
    private readonly Func<int, TElement> _createElement;

    /// <summary>For generated code.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public GroupArrayField(
        BitfieldRepository<TRecord> repository,
        Func<TRecord, TValue[]> get,
        Func<TValue[], RecordUpdate<TRecord>> set,
        int length,
        Func<TIndex, int> numberOf,
        Func<int, TElement> createElement
    )
        : base(repository, get, set)
    {
        _elements = new TElement?[length];
        _numberOf = numberOf;
        _createElement = createElement;
    }

    /// <summary>One group, whose members are fields.</summary>
    /// <exception cref="ArgumentOutOfRangeException">There is no such element.</exception>
    public TElement this[TIndex index]
    {
        get
        {
            var number = _numberOf(index);
            return _elements[number] ??= _createElement(number);
        }
    }
}
