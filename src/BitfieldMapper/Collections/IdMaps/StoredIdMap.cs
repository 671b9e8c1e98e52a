using System.Buffers.Text;
using System.Globalization;
using System.Text;

namespace BitfieldMapper;

/// <summary>
/// The keys of one map. On a cluster they lie on different nodes, so the order of steps keeps it true through crashes
/// and races: take a number, claim it for the id, and only then enter the id in its bucket, where the first entry wins.
/// </summary>
internal sealed class StoredIdMap
{
    private readonly StoreBackend _backend;
    private readonly string _stem;
    private readonly long _expectedCount;
    private readonly IdsByNumber _ids;
    private volatile IdMapHeader? _header;

    public StoredIdMap(BitfieldStore store, string name, long expectedCount)
    {
        _backend = store.Backend.Primary;
        _stem = $"{store.KeyPrefix}bitfield:map:{KeyText.EncodeId(name)}";
        _expectedCount = expectedCount;
        _ids = new(_backend, _stem);
    }

    private StoreKey HeaderKey => new(_stem, nameof(IdMap));

    public async ValueTask<long?> FindAsync(RecordId id, CancellationToken cancellationToken)
    {
        if (await FindHeaderAsync(cancellationToken).ConfigureAwait(false) is not { } header)
        {
            return null;
        }

        var field = IdBytes.Encode(id);
        var bucket = BucketOf(header, field);
        if (
            await _backend.SendAsync(new ReadHashField(bucket, field), cancellationToken).ConfigureAwait(false)
            is not { } digits
        )
        {
            return null;
        }

        return Utf8Parser.TryParse(digits, out long number, out var length) && length == digits.Length && number >= 0
            ? number
            : throw new BitfieldException($"The {bucket} holds a value that is no number.");
    }

    /// <summary>Reads or creates what every other call needs.</summary>
    public async ValueTask<IdMapHeader> OpenAsync(CancellationToken cancellationToken)
    {
        while (true)
        {
            if (await FindHeaderAsync(cancellationToken).ConfigureAwait(false) is { } header)
            {
                return header;
            }

            await _backend
                .TryCreateAsync(HeaderKey, IdMapHeader.Create(_expectedCount), Expiry.Keep, cancellationToken)
                .ConfigureAwait(false);
        }
    }

    /// <summary>The numbers of distinct ids that were just found missing.</summary>
    public async Task<long[]> AddAsync(RecordId[] ids, CancellationToken cancellationToken)
    {
        var header = await OpenAsync(cancellationToken).ConfigureAwait(false);
        var first = await ClaimAsync(header, ids, cancellationToken).ConfigureAwait(false);
        return await Pipeline
            .SelectAsync(Enumerable.Range(0, ids.Length), Pipeline.SmallCommands, EnterAsync, cancellationToken)
            .ToArrayAsync(cancellationToken)
            .ConfigureAwait(false);

        async ValueTask<long> EnterAsync(int i)
        {
            var field = IdBytes.Encode(ids[i]);
            var digits = Encoding.ASCII.GetBytes((first + i).ToString(CultureInfo.InvariantCulture));
            while (
                !await _backend
                    .SendAsync(new AddHashField(BucketOf(header, field), field, digits), cancellationToken)
                    .ConfigureAwait(false)
            )
            {
                // The winner's entry can be removed before it is read.
                if (await FindAsync(ids[i], cancellationToken).ConfigureAwait(false) is { } winner)
                {
                    await _ids.EraseAsync(first + i, ids[i], cancellationToken).ConfigureAwait(false);
                    return winner;
                }
            }

            return first + i;
        }
    }

    public async ValueTask<RecordId?> IdOfAsync(long number, CancellationToken cancellationToken)
    {
        foreach (var id in await _ids.ClaimantsAsync(number, cancellationToken).ConfigureAwait(false))
        {
            if (await FindAsync(id, cancellationToken).ConfigureAwait(false) == number)
            {
                return id;
            }
        }

        return null;
    }

    public async Task<bool> RemoveAsync(RecordId id, CancellationToken cancellationToken)
    {
        if (await FindAsync(id, cancellationToken).ConfigureAwait(false) is not { } number)
        {
            return false;
        }

        // The bucket goes last, so that a repeat after a crash still finds the number to erase.
        await _ids.EraseAsync(number, id, cancellationToken).ConfigureAwait(false);
        var field = IdBytes.Encode(id);
        return await _backend
            .SendAsync(new RemoveHashField(BucketOf(_header!, field), field), cancellationToken)
            .ConfigureAwait(false);
    }

    /// <summary>Returns the first of the ids' consecutive numbers.</summary>
    private async Task<long> ClaimAsync(IdMapHeader header, RecordId[] ids, CancellationToken cancellationToken)
    {
        // After Redis has lost the latest count, ever longer strides lead past the numbers in use.
        for (long count = ids.Length; ; count *= 2)
        {
            var take = new Change
            {
                Length = IdMapHeader.Length,
                Requires = Presence.Present,
                Operations = [IdMapHeader.Take(count)],
            };
            var outcome = await _backend.RunAsync(new(HeaderKey, 0, take), cancellationToken).ConfigureAwait(false);
            if (!outcome.Applied || !header.IsStartOf(outcome.Found.Span))
            {
                throw new BitfieldException(
                    $"The {HeaderKey} was deleted or replaced while this map was open, so its numbers cannot be trusted."
                );
            }

            var first = take.Operations[0].Execute(outcome.Found.Span)!.Value - ids.Length;
            if (await _ids.TryClaimAsync(first, ids, cancellationToken).ConfigureAwait(false))
            {
                return first;
            }
        }
    }

    private async ValueTask<IdMapHeader?> FindHeaderAsync(CancellationToken cancellationToken)
    {
        if (
            _header is null
            && await _backend.ReadAsync(HeaderKey, range: null, cancellationToken).ConfigureAwait(false) is { } stored
        )
        {
            _header = IdMapHeader.Read(HeaderKey, stored);
        }

        return _header;
    }

    private StoreKey BucketOf(IdMapHeader header, byte[] field) =>
        new(string.Create(CultureInfo.InvariantCulture, $"{_stem}:bucket:{header.BucketOf(field)}"), nameof(IdMap));
}
