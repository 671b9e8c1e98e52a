namespace BitfieldMapper;

/// <summary>An expression compiled for one chunk, over only those sets that have it.</summary>
internal sealed class ChunkProgram(long chunk, Dictionary<Chunks, HashSet<long>> indexes)
{
    // Redis combines a word at a time only for this many keys or fewer.
    private const int MaxSources = 16;

    private readonly List<Chunks> _inputs = [];
    private readonly BitProgram _combinations = [];

    public long Chunk => chunk;

    public (int Inputs, int Combinations) Mark => (_inputs.Count, _combinations.Count);

    private StoreBackend Backend => _inputs[0].Store.Backend;

    private StoreKey[] Keys => [.. _inputs.Select(input => input.KeyOf(chunk))];

    // Another prefix can have another hash tag, and another store can be another server.
    private bool IsInOnePlace =>
        _inputs.TrueForAll(input =>
            input.Store.Backend == Backend && input.Store.KeyPrefix == _inputs[0].Store.KeyPrefix
        );

    public int? Input(Chunks set)
    {
        if (!indexes[set].Contains(chunk))
        {
            return null;
        }

        _inputs.Add(set);
        return _inputs.Count - 1;
    }

    public int Combine(BitOperator operation, int[] sources)
    {
        if (sources.Length > MaxSources)
        {
            return Combine(operation, [.. sources.Chunk(MaxSources).Select(some => Combine(operation, some))]);
        }

        _combinations.Add((operation, sources));
        return ~(_combinations.Count - 1);
    }

    /// <summary>Drops what was added since the mark, for an operand that turned out to be empty.</summary>
    public void Rewind((int Inputs, int Combinations) mark)
    {
        _inputs.RemoveRange(mark.Inputs, _inputs.Count - mark.Inputs);
        _combinations.RemoveRange(mark.Combinations, _combinations.Count - mark.Combinations);
    }

    public async ValueTask<long> CountAsync(bool locally, CancellationToken cancellationToken)
    {
        if (_combinations.Count == 0)
        {
            return await Backend.SendAsync(new CountBits(Keys[0], default), cancellationToken).ConfigureAwait(false);
        }

        if (
            !locally
            && IsInOnePlace
            && await Backend
                .SendAsync(new RunBitProgram(Keys, _combinations, onlyCounts: true), cancellationToken)
                .ConfigureAwait(false)
                is { } result
        )
        {
            return result.Count;
        }

        return Bitmap.Count(
            await ReadAsync(locally: true, fromPrimary: false, cancellationToken).ConfigureAwait(false)
        );
    }

    public async ValueTask<byte[]> ReadAsync(bool locally, bool fromPrimary, CancellationToken cancellationToken)
    {
        var onServer = !locally && _combinations.Count > 0 && IsInOnePlace;
        if (
            onServer
            && await Backend
                .SendAsync(new RunBitProgram(Keys, _combinations, onlyCounts: false), cancellationToken)
                .ConfigureAwait(false)
                is { } result
        )
        {
            return result.Bytes;
        }

        var reads = _inputs.Select(input =>
            input.Source(fromPrimary).ReadAsync(input.KeyOf(chunk), range: null, cancellationToken).AsTask()
        );
        return _combinations.Run(await Task.WhenAll(reads).ConfigureAwait(false));
    }
}
