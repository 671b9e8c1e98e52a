namespace BitfieldMapper;

internal enum Outcome
{
    NotSent,
    Unknown,
    Applied,
    Refused,
}

/// <summary>Consecutive entries for one key, folded into one atomic command.</summary>
internal sealed class BatchCommand(StoreKey key, int number)
{
    // The positions of the entries that can be refused. Those never fold, so they are in the plan in this order.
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
        var ranges = _refusable is null ? [] : Snapshot.Cover([.. changes.SelectMany(Touched)]);
        try
        {
            // Once sent, a command is waited for: giving up would only turn a known outcome into an unknown one.
            Outcome = Outcome.Unknown;
            var before = changes.Length == 0
                ? []
                : await backend.RunAsync(key, new(ranges, changes), CancellationToken.None).ConfigureAwait(false);
            Outcome = Outcome.Applied;
            Refused = _refusable is null
                ? []
                : [.. _refusable.Zip(Verdicts(changes, new(ranges, before))).Where(entry => !entry.Second).Select(entry => entry.First)];
        }
        catch (BitfieldException error) when (error is not BitfieldConnectionException)
        {
            Outcome = Outcome.NotSent;
            throw;
        }
    }

    private static IEnumerable<ByteRange> Touched(Change change) =>
        change.Guard is null ? change.Operations.Select(write => write.Bytes) : [change.Window];

    /// <summary>Whether each thing that can be refused was applied.</summary>
    private static IEnumerable<bool> Verdicts(Change[] changes, Snapshot snapshot)
    {
        foreach (var change in changes)
        {
            if (change.Guard is not null)
            {
                yield return snapshot.Apply(change);
                continue;
            }

            foreach (var write in change.Operations)
            {
                var applied = snapshot.Execute(write) is not null;
                if (write.CanFail)
                {
                    yield return applied;
                }
            }
        }
    }
}
