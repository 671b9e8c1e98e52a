using System.Runtime.CompilerServices;

namespace BitfieldMapper;

/// <summary>All that one plan asks of one record.</summary>
internal readonly record struct RecordSteps(
    RecordTable Table,
    RecordAddress Address,
    ReadOnlyMemory<Step> Steps,
    string? Note = null
)
{
    /// <summary>The target for a change that the steps compile to.</summary>
    public Target TargetOf(Change change) => Table.TargetOf(Address, change, Note);
}

/// <summary>Runs steps on records with moving fields, until their plan is not stale.</summary>
/// <remarks>
/// A receipt can keep whole records, and deploy 3 may read it. So from deploy 2 on, a plan with such
/// a receipt moves all their values first, and not only those that its steps need.
/// </remarks>
internal sealed class MovingPlan(RecordSteps[] records, long now, Receipt? receipt)
{
    /// <summary>Each further attempt needs another writer to have changed the value's place.</summary>
    public const int MaxAttempts = 200;

    /// <summary>Those of the latest attempt.</summary>
    public Target[] Targets { get; private set; } = new Target[records.Length];

    private bool MovesAll => receipt is { KeepsOutcome: true };

    /// <summary>Whether a change to a table must run in this way.</summary>
    public static bool IsNeeded(RecordTable table, Change change, Receipt? receipt) =>
        table.Layout.HasMoves && (change.PremiseCount > 0 || receipt is { KeepsOutcome: true });

    public static BitfieldConflictException GaveUpOn(StoreKey key) =>
        new(key, MaxAttempts, "A moving value kept changing its place. That ends with deploy 1.");

    [AsyncMethodBuilder(typeof(PoolingAsyncValueTaskMethodBuilder<>))]
    public async ValueTask<Outcome> RunAsync(CancellationToken cancellationToken)
    {
        for (var i = 0; i < records.Length; i++)
        {
            Targets[i] = TargetOf(records[i], records[i].Table.Mover.Guess(records[i].Steps));
        }

        var backend = records[0].Table.Backend;
        for (var attempt = 0; attempt < MaxAttempts; attempt++)
        {
            var plan = new Plan(Targets, receipt);
            var outcome = await backend.RunAsync(plan, cancellationToken).ConfigureAwait(false);
            if (!plan.IsStale(outcome))
            {
                return outcome;
            }

            Targets = await MakeWayAsync(outcome.Found, cancellationToken).ConfigureAwait(false);
        }

        throw GaveUpOn(records[0].Address.Key);
    }

    private async Task<Target[]> MakeWayAsync(ReadOnlyMemory<byte> found, CancellationToken cancellationToken)
    {
        var targets = new Target[records.Length];
        for (var i = 0; i < records.Length; i++)
        {
            var (table, address, steps, _) = records[i];
            var record = found[..table.Layout.Size];
            var next = await table
                .Mover.MakeWayAsync(address, steps, record, MovesAll, cancellationToken)
                .ConfigureAwait(false);
            targets[i] = TargetOf(records[i], next);
            found = found[record.Length..];
        }

        return targets;
    }

    private Target TargetOf(in RecordSteps record, ReadOnlyMemory<Step> steps)
    {
        var change = record.Table.Mover.Compile(steps.Span, now);
        if (MovesAll)
        {
            change = change.WithPremises(record.Table.Mover.AllMoved);
        }

        return record.TargetOf(change);
    }
}
