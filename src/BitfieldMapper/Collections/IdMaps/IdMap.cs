using System.Runtime.CompilerServices;

namespace BitfieldMapper;

/// <summary>
/// Gives sparse ids, such as Steam ids or GUIDs, dense numbers from 0 for packed records and sets. An id keeps its
/// number until it is removed, and no number is given twice. A lost race or a failure can leave a number unused. Create
/// one and share it: it is thread-safe, and has the cache.
/// </summary>
public sealed class IdMap
{
    private const long MaxExpectedCount = 100_000_000_000;
    private const int IdsPerGroup = 16 * 1024;

    private readonly StoredIdMap _stored;
    private readonly IdCache _cache;

    /// <summary>Opens a map. Nothing is sent.</summary>
    /// <param name="store">The store that holds it.</param>
    /// <param name="name">Tells it from other maps.</param>
    /// <param name="expectedCount">
    /// How many ids it will hold, which only the map's first writer decides. Far more or far fewer
    /// cost memory, and nothing else.
    /// </param>
    /// <param name="cacheSize">
    /// How many ids this object remembers, each for a minute at most. Zero asks the store every time.
    /// </param>
    public IdMap(BitfieldStore store, string name, long expectedCount, int cacheSize = 100_000)
    {
        ArgumentNullException.ThrowIfNull(store);
        store.Resolve(name, nameof(name));
        store.RequireRoom(name, IdsByNumber.PageBytes, nameof(store));
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(expectedCount);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(expectedCount, MaxExpectedCount);
        ArgumentOutOfRangeException.ThrowIfNegative(cacheSize);
        _stored = new(store, name, expectedCount);
        _cache = new(cacheSize, store.Time);
    }

    /// <summary>An id's number, which a new id gets now. It is safe to repeat after a failure.</summary>
    public ValueTask<long> GetOrAddAsync(RecordId id, CancellationToken cancellationToken = default) =>
        _cache.Find(id) is { } number ? new(number) : new(FindOrAddAsync(id, cancellationToken));

    /// <summary>An id's number, or null. It writes nothing.</summary>
    public async ValueTask<long?> FindAsync(RecordId id, CancellationToken cancellationToken = default)
    {
        if (_cache.Find(id) is { } cached)
        {
            return cached;
        }

        Check(id);
        var found = await _stored.FindAsync(id, cancellationToken).ConfigureAwait(false);
        if (found is { } number)
        {
            _cache.Add(id, number);
        }

        return found;
    }

    /// <summary>
    /// The ids' numbers, in their order. It is safe to repeat after a failure, and leaves the cache alone.
    /// </summary>
    /// <remarks>Every id is checked before the first write.</remarks>
    [OverloadResolutionPriority(1)]
    public async Task<long[]> GetOrAddManyAsync(
        IEnumerable<RecordId> ids,
        CancellationToken cancellationToken = default
    )
    {
        ArgumentNullException.ThrowIfNull(ids);
        RecordId[] all = [.. ids];
        Array.ForEach(all, Check);
        var numbers = new List<long>(all.Length);
        foreach (var group in all.Chunk(IdsPerGroup))
        {
            var known = await NumberAllAsync([.. group.Distinct()], cancellationToken).ConfigureAwait(false);
            numbers.AddRange(group.Select(id => known[id]));
        }

        return [.. numbers];
    }

    /// <inheritdoc cref="GetOrAddManyAsync(IEnumerable{RecordId}, CancellationToken)"/>
    /// <typeparam name="TId">An integer type, <see cref="string"/> or <see cref="Guid"/>.</typeparam>
    public async Task<long[]> GetOrAddManyAsync<TId>(
        IEnumerable<TId> ids,
        CancellationToken cancellationToken = default
    )
        where TId : IParsable<TId> =>
        await GetOrAddManyAsync(RecordId.FromMany(ids), cancellationToken).ConfigureAwait(false);

    /// <summary>The id that has a number.</summary>
    /// <exception cref="KeyNotFoundException">None has it, or its id was removed.</exception>
    public async Task<RecordId> IdOfAsync(long number, CancellationToken cancellationToken = default) =>
        (await IdsOfAsync([number], cancellationToken).ConfigureAwait(false))[0]
        ?? throw new KeyNotFoundException(FormattableString.Invariant($"No id has the number {number}."));

    /// <summary>The id of each number, in their order; null where none has it.</summary>
    public async Task<RecordId?[]> IdsOfAsync(IEnumerable<long> numbers, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(numbers);
        return await Pipeline
            .SelectAsync(numbers, Pipeline.SmallCommands, FindIdAsync, cancellationToken)
            .ToArrayAsync(cancellationToken)
            .ConfigureAwait(false);

        ValueTask<RecordId?> FindIdAsync(long number) =>
            number < 0 ? default : _stored.IdOfAsync(number, cancellationToken);
    }

    /// <summary>
    /// Forgets an id, and returns whether it had a number. Data under that number stays. Caches may
    /// give the old number for up to a minute; after that the id is new again.
    /// </summary>
    public async Task<bool> RemoveAsync(RecordId id, CancellationToken cancellationToken = default)
    {
        Check(id);
        try
        {
            return await _stored.RemoveAsync(id, cancellationToken).ConfigureAwait(false);
        }
        finally
        {
            _cache.Remove(id);
        }
    }

    private static void Check(RecordId id)
    {
        if (!id.TryGetInt64(out _) && !RecordId.IsValid(id.ToString()))
        {
            throw new ArgumentException($"{UserText.Quote(id.ToString())} is not an id: {RecordId.Rule}.", nameof(id));
        }
    }

    private async Task<long> FindOrAddAsync(RecordId id, CancellationToken cancellationToken)
    {
        if (await FindAsync(id, cancellationToken).ConfigureAwait(false) is { } found)
        {
            return found;
        }

        var added = await _stored.AddAsync([id], cancellationToken).ConfigureAwait(false);
        _cache.Add(id, added[0]);
        return added[0];
    }

    private async Task<Dictionary<RecordId, long>> NumberAllAsync(RecordId[] ids, CancellationToken cancellationToken)
    {
        await _stored.OpenAsync(cancellationToken).ConfigureAwait(false);
        var found = await Pipeline
            .SelectAsync(ids, Pipeline.SmallCommands, id => _stored.FindAsync(id, cancellationToken), cancellationToken)
            .ToArrayAsync(cancellationToken)
            .ConfigureAwait(false);
        RecordId[] missing = [.. ids.Where((_, i) => found[i] is null)];
        var added = missing is [] ? [] : await _stored.AddAsync(missing, cancellationToken).ConfigureAwait(false);

        var numbers = new Dictionary<RecordId, long>(ids.Length);
        var next = 0;
        for (var i = 0; i < ids.Length; i++)
        {
            numbers.Add(ids[i], found[i] ?? added[next++]);
        }

        return numbers;
    }
}
