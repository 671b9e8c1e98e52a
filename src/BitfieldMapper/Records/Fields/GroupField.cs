using System.ComponentModel;

namespace BitfieldMapper;

/// <summary>A group in a repository's records, or an array of groups. Generated code adds a group's fields.</summary>
/// <typeparam name="TRecord">The record.</typeparam>
/// <typeparam name="TValue">The member's type.</typeparam>
public abstract class GroupField<TRecord, TValue>
{
    private readonly BitfieldRepository<TRecord> _repository;
    private readonly Func<TRecord, TValue> _get;
    private readonly Func<TValue, RecordUpdate<TRecord>> _set;

    /// <summary>For generated code.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    protected GroupField(
        BitfieldRepository<TRecord> repository,
        Func<TRecord, TValue> get,
        Func<TValue, RecordUpdate<TRecord>> set
    )
    {
        _repository = repository;
        _get = get;
        _set = set;
    }

    /// <summary>Reads all its members at one instant, by reading the record.</summary>
    public async Task<TValue> GetAsync(RecordId id, CancellationToken cancellationToken = default) =>
        _get(await _repository.GetAsync(id, cancellationToken).ConfigureAwait(false));

    /// <summary>Writes all its members at once.</summary>
    /// <exception cref="ArgumentException">A value does not fit its field. Nothing is written.</exception>
    public async Task SetAsync(RecordId id, TValue value, CancellationToken cancellationToken = default)
    {
        // Nothing but the old limits of a move can refuse a set.
        if (!await _repository.UpdateWithoutResultAsync(id, _set(value), cancellationToken).ConfigureAwait(false))
        {
            throw new ArgumentOutOfRangeException(
                nameof(value),
                $"A member of this group in {_repository.Layout.Name} is moving, and keeps its old limits until deploy 2."
            );
        }
    }
}
