using System.Runtime.CompilerServices;

namespace BitfieldMapper;

/// <summary>Runs steps on records with moving fields, until their plan is not stale.</summary>
/// <remarks>
/// A receipt can keep whole records, and deploy 3 may read it. So from deploy 2 on, a plan with such
/// a receipt moves all their values first, and not only those that its steps need.
/// </remarks>
internal sealed class MovingPlan(RecordSteps[] records, long now, Receipt? receipt, CancellationToken cancellationToken)
{
    private Outcome _outcome;

    /// <summary>Those of the latest attempt.</summary>
    public Target[] Targets { get; private set; } = new Target[records.Length];

    private bool MovesAll => receipt is { KeepsOutcome: true };

    /// <summary>Whether a plan with these steps must run in this way.</summary>
    public static bool IsNeeded(in RecordSteps record, Receipt? receipt) =>
        record.Table.Layout.HasMoves
        && (receipt is { KeepsOutcome: true } || MovingSteps.HavePremises(record.Steps.Span));

    [AsyncMethodBuilder(typeof(PoolingAsyncValueTaskMethodBuilder<>))]
    public async ValueTask<Outcome> RunAsync()
    {
        for (var i = 0; i < records.Length; i++)
        {
            Targets[i] = TargetOf(records[i], records[i].Table.Mover.Guess(records[i].Steps));
        }

        await StalePlans.RetryAsync(records[0].Address.Key, TryRunAsync).ConfigureAwait(false);
        return _outcome;
    }

    [AsyncMethodBuilder(typeof(PoolingAsyncValueTaskMethodBuilder<>))]
    private async ValueTask<bool> TryRunAsync()
    {
        var plan = new Plan(Targets, receipt);
        _outcome = await records[0].Table.Backend.RunAsync(plan, cancellationToken).ConfigureAwait(false);
        if (!plan.IsStale(_outcome))
        {
            return true;
        }

        Targets = await MakeWayAsync(_outcome.Found).ConfigureAwait(false);
        return false;
    }

    private async Task<Target[]> MakeWayAsync(ReadOnlyMemory<byte> found)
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

        return record.TargetOf(change, now);
    }
}
