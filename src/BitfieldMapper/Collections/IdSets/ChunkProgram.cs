namespace BitfieldMapper;

/// <summary>An expression compiled for one chunk, over only those sets that have it.</summary>
internal sealed class ChunkProgram(long chunk, Dictionary<Chunks, HashSet<long>> indexes)
{
    // Redis combines a word at a time only for this many keys or fewer.
    private const int MaxSourcesPerStep = 16;

    private readonly List<Chunks> _inputs = [];
    private readonly BitProgram _steps = [];

    public long Chunk => chunk;

    public (int Inputs, int Steps) Mark => (_inputs.Count, _steps.Count);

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

    public int Step(BitOperator operation, int[] sources)
    {
        if (sources.Length > MaxSourcesPerStep)
        {
            return Step(
                operation,
                [.. sources.Chunk(MaxSourcesPerStep).Select(part => Step(operation, part))]
            );
        }

        _steps.Add((operation, sources));
        return ~(_steps.Count - 1);
    }

    /// <summary>
    /// Drops what was added since the mark, for a part that turned out to be empty.
    /// </summary>
    public void Rewind((int Inputs, int Steps) mark)
    {
        _inputs.RemoveRange(mark.Inputs, _inputs.Count - mark.Inputs);
        _steps.RemoveRange(mark.Steps, _steps.Count - mark.Steps);
    }

    public async ValueTask<long> CountAsync(bool locally, CancellationToken cancellationToken) =>
        _steps.Count == 0
            ? await Backend
                .CountAsync(Keys[0], default(BitRange), cancellationToken)
                .ConfigureAwait(false)
        : !locally && IsInOnePlace
            ? await Backend.CountAsync(Keys, _steps, cancellationToken).ConfigureAwait(false)
        : Bitmap.Count(
            await ReadAsync(locally: true, fromPrimary: false, cancellationToken)
                .ConfigureAwait(false)
        );

    public async ValueTask<byte[]> ReadAsync(
        bool locally,
        bool fromPrimary,
        CancellationToken cancellationToken
    )
    {
        if (!locally && _steps.Count > 0 && IsInOnePlace)
        {
            return await Backend.ReadAsync(Keys, _steps, cancellationToken).ConfigureAwait(false);
        }

        var reads = _inputs.Select(input =>
            input.Source(fromPrimary).ReadAsync(input.KeyOf(chunk), cancellationToken).AsTask()
        );
        return _steps.Run(await Task.WhenAll(reads).ConfigureAwait(false));
    }
}
