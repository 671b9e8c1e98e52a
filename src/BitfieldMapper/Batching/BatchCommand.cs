namespace BitfieldMapper;

internal enum Outcome
{
    NotSent,
    Unknown,
    Applied,
    Refused,
}

/// <summary>Consecutive entries for one key, folded into one atomic write.</summary>
/// <remarks>
/// Once sent, it is waited for: giving up would only turn a known outcome into an unknown one.
/// </remarks>
internal sealed class BatchCommand(StoreKey key, int number)
{
    // From this many writes, this close together, moving their bytes there and back costs less than
    // parsing a subcommand for each.
    private const int MinWritesToSwap = 256;
    private const int MaxSwappedBytesPerWrite = 64;

    // The positions of the entries that can be refused. Those never fold, so they are in the plan
    // in this order.
    private List<int>? _refusable;

    public StoreKey Key => key;

    /// <summary>Its place among all the batch's commands.</summary>
    public int Number => number;

    public PlanBuilder Plan { get; } = new();

    /// <summary>The key's next command.</summary>
    public BatchCommand? Next { get; set; }

    public Outcome Outcome { get; private set; }

    public IEnumerable<int> Refused { get; private set; } = [];

    public void MayRefuse(int position) => (_refusable ??= []).Add(position);

    public async ValueTask RunAsync(StoreBackend backend)
    {
        var changes = Plan.Build();
        try
        {
            var verdicts = await TrySwapAsync(backend.Primary, changes).ConfigureAwait(false)
                ?? await SendAsync(backend, changes).ConfigureAwait(false);
            Outcome = Outcome.Applied;
            Refused = _refusable?.Where((_, index) => !verdicts[index]) ?? [];
        }
        catch (BitfieldException error) when (error is not BitfieldConnectionException)
        {
            Outcome = Outcome.NotSent;
            throw;
        }
    }

    private static IEnumerable<ByteRange> Touched(Change change) =>
        change.Guard is null ? change.Operations.Select(write => write.Bytes) : [change.Window];

    /// <summary>
    /// Makes the changes in the snapshot, and returns whether each thing that can be refused was
    /// applied.
    /// </summary>
    private static List<bool> Replay(Change[] changes, Snapshot snapshot)
    {
        var verdicts = new List<bool>();
        foreach (var change in changes)
        {
            if (change.Guard is not null)
            {
                verdicts.Add(snapshot.Apply(change));
                continue;
            }

            foreach (var write in change.Operations)
            {
                var applied = snapshot.Execute(write) is not null;
                if (write.CanFail)
                {
                    verdicts.Add(applied);
                }
            }
        }

        return verdicts;
    }

    private async ValueTask<List<bool>> SendAsync(StoreBackend backend, Change[] changes)
    {
        var ranges = _refusable is null ? [] : Snapshot.Cover([.. changes.SelectMany(Touched)]);
        Outcome = Outcome.Unknown;
        var before =
            changes.Length == 0
                ? []
                : await backend
                    .RunAsync(key, new(ranges, changes), CancellationToken.None)
                    .ConfigureAwait(false);
        return _refusable is null ? [] : Replay(changes, new(ranges, before));
    }

    /// <summary>
    /// For dense writes to a page: reads the bytes, changes them here, and writes them back if
    /// nobody else has changed them. Returns null, with nothing written, where that does not pay or
    /// does not work.
    /// </summary>
    private async ValueTask<List<bool>?> TrySwapAsync(StoreBackend primary, Change[] changes)
    {
        if (
            key.FullLength == 0
            || changes is not [{ Guard: null, Operations: { Length: >= MinWritesToSwap } writes }]
        )
        {
            return null;
        }

        var start = writes.Min(write => write.Offset) >> 3;
        var range = new ByteRange(start, (int)(Operation.WrittenLength(writes) - start));
        if (range.Length > writes.Length * MaxSwappedBytesPerWrite)
        {
            return null;
        }

        try
        {
            var before = await primary
                .ReadRangeAsync(key, range, CancellationToken.None)
                .ConfigureAwait(false);
            var after = before.ToArray();
            var verdicts = Replay(changes, new([range], after));
            Outcome = Outcome.Unknown;
            return await primary
                .TryReplaceRangeAsync(key, start, before, after, CancellationToken.None)
                .ConfigureAwait(false)
                ? verdicts
                : null;
        }
        catch (BitfieldServerException)
        {
            // Scripts may be forbidden, and the plain command needs none.
            return null;
        }
    }
}
