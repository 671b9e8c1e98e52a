using System.Globalization;

namespace BitfieldMapper;

/// <summary>
/// The keys of one set: bitmaps of a fixed size, and an index that lists them. On a cluster these lie on different
/// nodes, so the order of steps here keeps one rule through crashes and races: a chunk that exists is in the index.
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

    /// <summary>Runs a write that answers null for a missing chunk, and creates the chunk when it does.</summary>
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

    /// <summary>Deletes every chunk but those to keep, and returns whether there were any.</summary>
    public async Task<bool> DeleteAsync(IEnumerable<long> keep, CancellationToken cancellationToken)
    {
        var doomed = (await Primary.SendAsync(new ReadMembers(Index), cancellationToken).ConfigureAwait(false))
            .Except(keep)
            .ToList();
        await Pipeline.ForEachAsync(doomed, Concurrency, DeleteOneAsync, cancellationToken).ConfigureAwait(false);
        return doomed.Count > 0;

        // The first DEL covers a crash here; the second covers a writer that created the chunk
        // again in between.
        async ValueTask DeleteOneAsync(long chunk)
        {
            await Primary.SendAsync(new DeleteKey(KeyOf(chunk)), cancellationToken).ConfigureAwait(false);
            await Primary.SendAsync(new RemoveMember(Index, chunk), cancellationToken).ConfigureAwait(false);
            await Primary.SendAsync(new DeleteKey(KeyOf(chunk)), cancellationToken).ConfigureAwait(false);
        }
    }

    /// <summary>Gives every key of the set one moment to expire at, and returns whether the set exists.</summary>
    public async Task<bool> ExpireAsync(Expiry expiry, CancellationToken cancellationToken)
    {
        // Chunks must not outlive the index, so they go first when their life gets shorter.
        var left = await Primary.SendAsync(new ReadTimeToLive(Index), cancellationToken).ConfigureAwait(false);
        if (expiry.Duration < (left ?? TimeSpan.MaxValue))
        {
            await ExpireChunksAsync(expiry, cancellationToken).ConfigureAwait(false);
        }

        var exists = await Primary
            .SendAsync(new ExpireKey(Index, expiry, OnlyString: false), cancellationToken)
            .ConfigureAwait(false);

        // Another caller may move the index's expiry meanwhile.
        var given = Expiry.Keep;
        while (
            await Primary.SendAsync(new ReadExpiry(Index), cancellationToken).ConfigureAwait(false) is { } moment
            && moment != given
        )
        {
            await ExpireChunksAsync(moment, cancellationToken).ConfigureAwait(false);
            given = moment;
        }

        return exists;
    }

    private async Task ExpireChunksAsync(Expiry expiry, CancellationToken cancellationToken)
    {
        var chunks = await Primary.SendAsync(new ReadMembers(Index), cancellationToken).ConfigureAwait(false);
        await Pipeline
            .ForEachAsync(
                chunks,
                Concurrency,
                chunk => ExpireChunkAsync(chunk, expiry, cancellationToken),
                cancellationToken
            )
            .ConfigureAwait(false);
    }

    private async ValueTask ExpireChunkAsync(long chunk, Expiry expiry, CancellationToken cancellationToken) =>
        await Primary
            .SendAsync(new ExpireKey(KeyOf(chunk), expiry, OnlyString: false), cancellationToken)
            .ConfigureAwait(false);

    // Enrolling before covers a crash; enrolling after covers a delete or an expiry that ran in
    // between.
    private async Task<bool> TryCreateAsync(long chunk, CancellationToken cancellationToken)
    {
        if (await EnrolAsync(chunk, cancellationToken).ConfigureAwait(false) is not { } given)
        {
            return false;
        }

        await Primary.TryCreateAsync(KeyOf(chunk), new byte[Bytes], given, cancellationToken).ConfigureAwait(false);
        while (await EnrolAsync(chunk, cancellationToken).ConfigureAwait(false) is { } moment && moment != given)
        {
            await ExpireChunkAsync(chunk, moment, cancellationToken).ConfigureAwait(false);
            given = moment;
        }

        return true;
    }

    /// <summary>Adds a chunk to the index, and returns when the set expires; null once its day has passed.</summary>
    private async Task<Expiry?> EnrolAsync(long chunk, CancellationToken cancellationToken)
    {
        while (!(_expiresAt <= Store.Time.GetUtcNow()))
        {
            await Primary.SendAsync(new AddMember(Index, chunk), cancellationToken).ConfigureAwait(false);
            var moment = await Primary.SendAsync(new ReadExpiry(Index), cancellationToken).ConfigureAwait(false);
            if (moment == Expiry.Never && _expiresAt is { } expiresAt)
            {
                // A writer without an expiry may have made chunks already.
                await ExpireAsync(Expiry.After(expiresAt - Store.Time.GetUtcNow()), cancellationToken)
                    .ConfigureAwait(false);
            }
            else if (moment is not null)
            {
                return moment;
            }
        }

        return null;
    }
}
