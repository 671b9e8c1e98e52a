using System.Runtime.CompilerServices;

namespace BitfieldMapper;

/// <summary>
/// A set of ids, or up to 1,024 of them combined with <c>&amp;</c>, <c>|</c>, <c>^</c> and
/// <c>-</c>. Building one sends nothing; each call evaluates it afresh, chunk by chunk. Immutable.
/// </summary>
public class IdSetExpression
{
    internal const int MaxOperands = 1024;

    private readonly SetNode _root;
    private readonly bool _locally;

    private protected IdSetExpression(SetNode root, bool locally = false)
    {
        _root = root;
        _locally = locally;
    }

    // Local evaluation holds one chunk of every operand for each chunk in flight.
    private int ChunksInFlight => Math.Min(Pipeline.LargeCommands, MaxOperands / _root.Size);

    /// <summary>The ids in both.</summary>
    public static IdSetExpression operator &(IdSetExpression left, IdSetExpression right) =>
        Join(SetOperator.Intersect, left, right);

    /// <summary>The ids in either.</summary>
    public static IdSetExpression operator |(IdSetExpression left, IdSetExpression right) =>
        Join(SetOperator.Union, left, right);

    /// <summary>The ids in exactly one.</summary>
    public static IdSetExpression operator ^(IdSetExpression left, IdSetExpression right) =>
        Join(SetOperator.SymmetricExcept, left, right);

    /// <summary>The ids in the left one only.</summary>
    public static IdSetExpression operator -(IdSetExpression left, IdSetExpression right) =>
        Join(SetOperator.Except, left, right);

    /// <summary>
    /// The same ids, combined in this process from reads alone: more traffic, but no script and no write on the server.
    /// A store with <see cref="BitfieldStoreOptions.ReadFromReplicas"/> counts and scans this way by itself.
    /// </summary>
    public IdSetExpression Locally() => new(_root, locally: true);

    /// <summary>Whether an id is in the set. One round trip.</summary>
    public async Task<bool> ContainsAsync(long id, CancellationToken cancellationToken = default)
    {
        var (chunk, bit) = Chunks.Place(id);
        var bits = await AskEachAsync(Leaves(), set =>
                set.Store.Backend.ExecuteAsync(set.KeyOf(chunk), Operation.GetBit(bit), cancellationToken)
            )
            .ConfigureAwait(false);
        return _root.Contains(set => bits[set] == 1);
    }

    /// <summary>The number of ids.</summary>
    public async Task<long> CountAsync(CancellationToken cancellationToken = default)
    {
        var programs = await CompileAsync(fromPrimary: false, cancellationToken).ConfigureAwait(false);
        var locally = ReadsLocally();
        return await Pipeline
            .SumAsync(
                programs,
                ChunksInFlight,
                program => program.CountAsync(locally, cancellationToken),
                cancellationToken
            )
            .ConfigureAwait(false);
    }

    /// <summary>Streams the ids in rising order.</summary>
    public async IAsyncEnumerable<long> ScanAsync(
        [EnumeratorCancellation] CancellationToken cancellationToken = default
    )
    {
        var programs = await CompileAsync(fromPrimary: false, cancellationToken).ConfigureAwait(false);
        var locally = ReadsLocally();
        await foreach (
            var (chunk, bytes) in Pipeline
                .SelectAsync(programs, ChunksInFlight, ReadAsync, cancellationToken)
                .ConfigureAwait(false)
        )
        {
            for (var bit = Bitmap.Find(bytes, true, 0); bit >= 0; bit = Bitmap.Find(bytes, true, bit + 1))
            {
                yield return (chunk * Chunks.IdsPerChunk) + bit;
            }
        }

        async ValueTask<(long, byte[])> ReadAsync(ChunkProgram program) =>
            (
                program.Chunk,
                await program.ReadAsync(locally, fromPrimary: false, cancellationToken).ConfigureAwait(false)
            );
    }

    /// <summary>
    /// Replaces a set's ids with these, a chunk at a time, and returns their number. The destination may be an operand.
    /// </summary>
    /// <remarks>It is not atomic: an id added to the destination meanwhile can be lost.</remarks>
    public async Task<long> StoreAsync(IdSet destination, CancellationToken cancellationToken = default)
    {
        ArgumentNullException.ThrowIfNull(destination);
        var programs = await CompileAsync(fromPrimary: true, cancellationToken).ConfigureAwait(false);
        var counts = await Pipeline
            .SelectAsync(programs, ChunksInFlight, CopyAsync, cancellationToken)
            .ToListAsync(cancellationToken)
            .ConfigureAwait(false);
        await destination
            .Chunks.DeleteAsync(
                keep: counts.Where(copied => copied.Count > 0).Select(copied => copied.Chunk),
                cancellationToken
            )
            .ConfigureAwait(false);
        return counts.Sum(copied => copied.Count);

        async ValueTask<(long Chunk, long Count)> CopyAsync(ChunkProgram program)
        {
            var bytes = await program.ReadAsync(_locally, fromPrimary: true, cancellationToken).ConfigureAwait(false);
            var count = Bitmap.Count(bytes);
            var backend = destination.Chunks.Store.Backend;
            if (count > 0)
            {
                await destination
                    .Chunks.WriteAsync(
                        program.Chunk,
                        key => StoredBits.OverwriteAsync(backend, key, bytes, cancellationToken),
                        cancellationToken
                    )
                    .ConfigureAwait(false);
            }

            return (program.Chunk, count);
        }
    }

    internal static IdSetExpression Union(int count, Func<int, IdSetExpression> operand)
    {
        CheckSize(count);
        return new(
            new SetNode.Branch(SetOperator.Union, [.. Enumerable.Range(0, count).Select(i => operand(i)._root)])
        );
    }

    private static IdSetExpression Join(SetOperator operation, IdSetExpression left, IdSetExpression right)
    {
        ArgumentNullException.ThrowIfNull(left);
        ArgumentNullException.ThrowIfNull(right);
        CheckSize(left._root.Size + right._root.Size);
        return new(new SetNode.Branch(operation, [left._root, right._root]), left._locally || right._locally);
    }

    private static void CheckSize(int operands)
    {
        if (operands > MaxOperands)
        {
            throw new ArgumentOutOfRangeException(
                null,
                $"An expression combines at most {MaxOperands} sets or days, not {operands}. Store some of it with StoreAsync."
            );
        }
    }

    private static async Task<Dictionary<Chunks, T>> AskEachAsync<T>(
        HashSet<Chunks> sets,
        Func<Chunks, ValueTask<T>> ask
    ) => sets.Zip(await Task.WhenAll(sets.Select(set => ask(set).AsTask())).ConfigureAwait(false)).ToDictionary();

    private HashSet<Chunks> Leaves()
    {
        var leaves = new HashSet<Chunks>();
        _root.AddLeaves(leaves);
        return leaves;
    }

    // Combining on the server writes scratch keys, which only a primary can.
    private bool ReadsLocally() => _locally || Leaves().Any(set => set.Source(fromPrimary: true) != set.Store.Backend);

    /// <summary>A program for each chunk that can hold an id of the result, in rising order.</summary>
    private async Task<IEnumerable<ChunkProgram>> CompileAsync(bool fromPrimary, CancellationToken cancellationToken)
    {
        var indexes = await AskEachAsync(Leaves(), async set =>
                (
                    await set.Source(fromPrimary)
                        .SendAsync(new ReadMembers(set.Index), cancellationToken)
                        .ConfigureAwait(false)
                ).ToHashSet()
            )
            .ConfigureAwait(false);
        return indexes
            .Values.SelectMany(chunks => chunks)
            .Distinct()
            .Order()
            .Select(chunk => new ChunkProgram(chunk, indexes))
            .Where(program => _root.Compile(program) is not null);
    }
}
