using System.Globalization;

namespace BitfieldMapper;

/// <summary>
/// The keys of one set: bitmaps of a fixed size, and an index that lists them. On a cluster these
/// lie on different nodes, so the order of steps here keeps one rule through crashes and races: a
/// chunk that exists is in the index.
/// </summary>
internal sealed class Chunks
{
    /// <summary>With the string's header this fills a 16 KiB allocation.</summary>
    public const int Bytes = 16_376;

    public const int IdsPerChunk = Bytes * 8;

    private const int Concurrency = 64;

    private readonly string _stem;
    private readonly DateTimeOffset? _expiresAt;

    public Chunks(BitfieldStore store, string name, DateTimeOffset? expiresAt = null)
    {
        Check(store, name);

        // A brace in the name would take the place of the chunk's hash tag.
        Store = store;
        _stem = store.KeyPrefix + KeyText.EncodeName(name);
        _expiresAt = expiresAt;
    }

    public BitfieldStore Store { get; }

    public StoreKey Index => new(_stem + ":chunks", nameof(IdSet));

    private StoreBackend Primary => Store.Backend.Primary;

    public static void Check(BitfieldStore store, string name)
    {
        ArgumentNullException.ThrowIfNull(store);
        store.Resolve(name, nameof(name));
        store.RequireRoom(name, Bytes, nameof(store));
    }

    public static (long Chunk, int Bit) Place(long id) =>
        id >= 0
            ? (id / IdsPerChunk, (int)(id % IdsPerChunk))
            : throw new ArgumentOutOfRangeException(
                nameof(id),
                $"An IdSet holds ids from 0 to {long.MaxValue}, not {id}."
            );

    public StoreBackend Source(bool fromPrimary) => fromPrimary ? Primary : Store.Backend;

    public StoreKey KeyOf(long chunk) =>
        new(string.Create(CultureInfo.InvariantCulture, $"{_stem}:{{{chunk}}}"), nameof(IdSet));

    /// <summary>
    /// Runs a write that answers null for a missing chunk, and creates the chunk when it does.
    /// </summary>
    public async ValueTask<long> WriteAsync(
        long chunk,
        Func<StoreKey, ValueTask<long?>> write,
        CancellationToken cancellationToken
    )
    {
        do
        {
            if (await write(KeyOf(chunk)).ConfigureAwait(false) is { } result)
            {
                return result;
            }
        } while (await TryCreateAsync(chunk, cancellationToken).ConfigureAwait(false));

        return 0;
    }

    /// <summary>
    /// Deletes every chunk but those to keep, and returns whether there were any.
    /// </summary>
    public async Task<bool> DeleteAsync(IEnumerable<long> keep, CancellationToken cancellationToken)
    {
        var doomed = (await Primary.MembersAsync(Index, cancellationToken).ConfigureAwait(false))
            .Except(keep)
            .ToList();
        await Pipeline
            .ForEachAsync(doomed, Concurrency, DeleteOneAsync, cancellationToken)
            .ConfigureAwait(false);
        return doomed.Count > 0;

        // The first DEL covers a crash here; the second covers a writer that created the chunk
        // again in between.
        async ValueTask DeleteOneAsync(long chunk)
        {
            await Primary.DeleteAsync(KeyOf(chunk), cancellationToken).ConfigureAwait(false);
            await Primary.RemoveMemberAsync(Index, chunk, cancellationToken).ConfigureAwait(false);
            await Primary.DeleteAsync(KeyOf(chunk), cancellationToken).ConfigureAwait(false);
        }
    }

    public async Task<bool> ExpireAsync(TimeSpan? timeToLive, CancellationToken cancellationToken)
    {
        // Chunks must not outlive the index, so they go first when their life gets shorter.
        if (
            timeToLive
            < (
                await Primary.TimeToLiveAsync(Index, cancellationToken).ConfigureAwait(false)
                ?? TimeSpan.MaxValue
            )
        )
        {
            await ExpireChunksAsync().ConfigureAwait(false);
        }

        var exists = await Primary
            .ExpireAsync(Index, timeToLive, cancellationToken)
            .ConfigureAwait(false);
        await ExpireChunksAsync().ConfigureAwait(false);
        return exists;

        async Task ExpireChunksAsync() =>
            await Pipeline
                .ForEachAsync(
                    await Primary.MembersAsync(Index, cancellationToken).ConfigureAwait(false),
                    Concurrency,
                    async chunk =>
                        await Primary
                            .ExpireAsync(KeyOf(chunk), timeToLive, cancellationToken)
                            .ConfigureAwait(false),
                    cancellationToken
                )
                .ConfigureAwait(false);
    }

    // Listing before covers a crash; listing after covers a delete or an expiry that ran in
    // between.
    private async Task<bool> TryCreateAsync(long chunk, CancellationToken cancellationToken)
    {
        if (_expiresAt <= Primary.Time.GetUtcNow())
        {
            return false;
        }

        var first = await ListAsync(chunk, cancellationToken).ConfigureAwait(false);
        await Primary
            .TryCreateAsync(KeyOf(chunk), new byte[Bytes], first, cancellationToken)
            .ConfigureAwait(false);
        var second = await ListAsync(chunk, cancellationToken).ConfigureAwait(false);
        if ((first ?? second) is not null)
        {
            await Primary
                .ExpireAsync(KeyOf(chunk), second, cancellationToken)
                .ConfigureAwait(false);
        }

        return true;
    }

    /// <summary>Returns the time that the set has left.</summary>
    private async Task<TimeSpan?> ListAsync(long chunk, CancellationToken cancellationToken)
    {
        await Primary.AddMemberAsync(Index, chunk, cancellationToken).ConfigureAwait(false);
        var left = await Primary.TimeToLiveAsync(Index, cancellationToken).ConfigureAwait(false);
        if (left is null && _expiresAt is { } expiresAt)
        {
            await Primary
                .ExpireAsync(
                    Index,
                    left = Expiry.Bounded(expiresAt - Primary.Time.GetUtcNow()),
                    cancellationToken
                )
                .ConfigureAwait(false);
        }

        return left is { } time ? Expiry.Bounded(time) : null;
    }
}
