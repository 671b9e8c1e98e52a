using System.ComponentModel;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace BitfieldMapper;

/// <summary>
/// A set of non-negative integers, stored as bitmaps of 16 KiB that cover 131,008 ids each. Only chunks in use exist.
/// Changes to one id are atomic; calls that cover several chunks are not. Thread-safe.
/// </summary>
public sealed class IdSet : IdSetExpression
{
    private const int IdsPerGroup = 1 << 20;

    /// <summary>Opens a set. Nothing is sent.</summary>
    /// <param name="store">The store that holds it.</param>
    /// <param name="name">What its keys start with.</param>
    public IdSet(BitfieldStore store, string name)
        : this(new Chunks(store, name)) { }

    internal IdSet(Chunks chunks)
        : base(new SetNode.Leaf(chunks)) => Chunks = chunks;

    internal Chunks Chunks { get; }

    private StoreBackend Backend => Chunks.Store.Backend;

    /// <summary>Adds an id, and returns whether it is new.</summary>
    public async Task<bool> AddAsync(long id, CancellationToken cancellationToken = default)
    {
        var (chunk, bit) = Chunks.Place(id);
        return await AddAsync(chunk, [bit], cancellationToken).ConfigureAwait(false) == 1;
    }

    /// <summary>
    /// Adds ids with one command for each chunk, and returns how many are new. It is safe to repeat after a failure.
    /// </summary>
    /// <remarks>
    /// A collection is checked in full before the first write.
    /// A lazy sequence is checked as it is read, up to 1,048,576 ids ahead of the writes.
    /// </remarks>
    [OverloadResolutionPriority(1)]
    public Task<long> AddManyAsync(IEnumerable<long> ids, CancellationToken cancellationToken = default) =>
        WriteManyAsync(ids, (chunk, bits) => AddAsync(chunk, bits, cancellationToken), cancellationToken);

    /// <inheritdoc cref="AddManyAsync(IEnumerable{long}, CancellationToken)"/>
    public async Task<long> AddManyAsync(IEnumerable<int> ids, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(ids);
        Pipeline.CheckAhead(ids, id => Chunks.Place(id));
        return await AddManyAsync(ids.Select(id => (long)id), cancellationToken).ConfigureAwait(false);
    }

    // C# 12 ignores OverloadResolutionPriority, and finds [7, 8] ambiguous unless a span takes it.
    // It is generic because C# 12 then offers it no array, which would be ambiguous in turn.

    /// <inheritdoc cref="AddManyAsync(IEnumerable{long}, CancellationToken)"/>
    [EditorBrowsable(EditorBrowsableState.Never)]
    [OverloadResolutionPriority(-1)]
    public Task<long> AddManyAsync<TInteger>(ReadOnlySpan<TInteger> ids, CancellationToken cancellationToken = default)
        where TInteger : IBinaryInteger<TInteger> =>
        AddManyAsync(Array.ConvertAll(ids.ToArray(), long.CreateChecked), cancellationToken);

    /// <summary>
    /// Removes an id, and returns whether it was there.
    /// A chunk that becomes empty keeps its memory until the set is deleted or stored anew.
    /// </summary>
    public async Task<bool> RemoveAsync(long id, CancellationToken cancellationToken = default)
    {
        var (chunk, bit) = Chunks.Place(id);
        return await StoredBits
                .WriteAsync(Backend, Chunks.KeyOf(chunk), [bit], value: false, cancellationToken)
                .ConfigureAwait(false) == 1;
    }

    /// <summary>Removes ids with one command for each chunk, and returns how many were there.</summary>
    /// <inheritdoc cref="AddManyAsync(IEnumerable{long}, CancellationToken)" path="/remarks"/>
    [OverloadResolutionPriority(1)]
    public Task<long> RemoveManyAsync(IEnumerable<long> ids, CancellationToken cancellationToken = default) =>
        WriteManyAsync(ids, (chunk, bits) => RemoveAsync(chunk, bits, cancellationToken), cancellationToken);

    /// <inheritdoc cref="RemoveManyAsync(IEnumerable{long}, CancellationToken)"/>
    public async Task<long> RemoveManyAsync(IEnumerable<int> ids, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(ids);
        Pipeline.CheckAhead(ids, id => Chunks.Place(id));
        return await RemoveManyAsync(ids.Select(id => (long)id), cancellationToken).ConfigureAwait(false);
    }

    /// <summary>
    /// Adds the offset of each set bit of a plain bitmap, such as SETBIT writes, and returns how
    /// many are new. It reads 16 KiB at a time, leaves the bitmap as it is, and is safe to repeat.
    /// </summary>
    /// <param name="key">The bitmap's key, after the store's prefix. A missing key adds nothing.</param>
    /// <param name="cancellationToken">Stops the copy.</param>
    public async Task<long> AddFromBitmapAsync(string key, CancellationToken cancellationToken = default)
    {
        var source = Chunks.Store.Resolve(key);
        var length = await Backend.Primary.SendAsync(new ReadLength(source), cancellationToken).ConfigureAwait(false);
        var chunks = Enumerable.Range(0, (int)((length + Chunks.Bytes - 1) / Chunks.Bytes));
        return await Pipeline
            .SumAsync(chunks, Pipeline.LargeCommands, CopyAsync, cancellationToken)
            .ConfigureAwait(false);

        async ValueTask<long> CopyAsync(int chunk)
        {
            var range = new ByteRange((long)chunk * Chunks.Bytes, Chunks.Bytes);
            var bitmap = await Backend.Primary.ReadAsync(source, range, cancellationToken).ConfigureAwait(false);
            if (!bitmap.AsSpan().ContainsAnyExcept((byte)0))
            {
                return 0;
            }

            return await Chunks
                .WriteAsync(
                    chunk,
                    target => StoredBits.MergeAsync(Backend, target, bitmap!, cancellationToken),
                    cancellationToken
                )
                .ConfigureAwait(false);
        }
    }

    /// <summary>Deletes every key of the set, and returns whether there were any.</summary>
    public Task<bool> DeleteAsync(CancellationToken cancellationToken = default) =>
        Chunks.DeleteAsync(keep: [], cancellationToken);

    /// <summary>
    /// Deletes the set after a positive time, or never if that is null. Ids added meanwhile go with
    /// it. Returns whether the set exists. If it does not, no expiry is set, so call this after an add.
    /// </summary>
    public async Task<bool> ExpireAsync(TimeSpan? timeToLive, CancellationToken cancellationToken = default) =>
        await Chunks.ExpireAsync(Expiry.Checked(timeToLive), cancellationToken).ConfigureAwait(false);

    private static async Task<long> WriteManyAsync(
        IEnumerable<long> ids,
        Func<long, List<int>, ValueTask<long>> writeChunk,
        CancellationToken cancellationToken
    )
    {
        ArgumentNullException.ThrowIfNull(ids);
        Pipeline.CheckAhead(ids, id => Chunks.Place(id));
        long changed = 0;
        foreach (var group in GroupByChunk(ids))
        {
            changed += await Pipeline
                .SumAsync(group, Pipeline.LargeCommands, chunk => writeChunk(chunk.Key, chunk.Value), cancellationToken)
                .ConfigureAwait(false);
        }

        return changed;
    }

    private static IEnumerable<Dictionary<long, List<int>>> GroupByChunk(IEnumerable<long> ids)
    {
        var group = new Dictionary<long, List<int>>();
        var count = 0;
        foreach (var id in ids)
        {
            var (chunk, bit) = Chunks.Place(id);
            (CollectionsMarshal.GetValueRefOrAddDefault(group, chunk, out _) ??= []).Add(bit);
            if (++count == IdsPerGroup)
            {
                yield return group;
                group = [];
                count = 0;
            }
        }

        yield return group;
    }

    private async ValueTask<long> RemoveAsync(long chunk, List<int> bits, CancellationToken cancellationToken) =>
        await StoredBits
            .WriteManyAsync(Backend, Chunks.KeyOf(chunk), bits, value: false, cancellationToken)
            .ConfigureAwait(false)
        ?? 0;

    private ValueTask<long> AddAsync(long chunk, List<int> bits, CancellationToken cancellationToken) =>
        Chunks.WriteAsync(
            chunk,
            key => StoredBits.WriteManyAsync(Backend, key, bits, value: true, cancellationToken),
            cancellationToken
        );
}
