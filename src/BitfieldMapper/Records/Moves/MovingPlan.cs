using System.Runtime.CompilerServices;

namespace BitfieldMapper;

/// <summary>All that one plan asks of one record.</summary>
internal readonly record struct RecordSteps(
    RecordTable Table,
    RecordAddress Address,
    ReadOnlyMemory<Step> Steps
);

/// <summary>Runs steps on moving fields, again and again until their plan is not stale.</summary>
internal static class MovingPlan
{
    /// <summary>Each further attempt needs another writer to have changed the value's place.</summary>
    public const int MaxAttempts = 200;

    [AsyncMethodBuilder(typeof(PoolingAsyncValueTaskMethodBuilder<>))]
    public static async ValueTask<Outcome> RunAsync(
        RecordSteps[] records,
        long now,
        Receipt? receipt,
        CancellationToken cancellationToken
    )
    {
        var targets = new Target[records.Length];
        for (var i = 0; i < records.Length; i++)
        {
            targets[i] = TargetOf(records[i], records[i].Table.Mover.Guess(records[i].Steps), now);
        }

        var backend = records[0].Table.Backend;
        for (var attempt = 0; attempt < MaxAttempts; attempt++)
        {
            var plan = new Plan(targets, receipt);
            var outcome = await backend.RunAsync(plan, cancellationToken).ConfigureAwait(false);
            if (!plan.IsStale(outcome))
            {
                return outcome;
            }

            targets = await MakeWayAsync(records, outcome.Found, now, cancellationToken)
                .ConfigureAwait(false);
        }

        throw GaveUpOn(records[0].Address.Key);
    }

    public static BitfieldConflictException GaveUpOn(StoreKey key) =>
        new(key, MaxAttempts, "A moving value kept changing its place. That ends with deploy 1.");

    private static async Task<Target[]> MakeWayAsync(
        RecordSteps[] records,
        ReadOnlyMemory<byte> found,
        long now,
        CancellationToken cancellationToken
    )
    {
        var targets = new Target[records.Length];
        for (var i = 0; i < records.Length; i++)
        {
            var (table, address, steps) = records[i];
            var next = await table
                .Mover.MakeWayAsync(address, steps, found[..table.Layout.Size], cancellationToken)
                .ConfigureAwait(false);
            targets[i] = TargetOf(records[i], next, now);
            found = found[table.Layout.Size..];
        }

        return targets;
    }

    private static Target TargetOf(in RecordSteps record, ReadOnlyMemory<Step> steps, long now) =>
        new(
            record.Address.Key,
            record.Address.Start,
            StepCompiler.Compile(record.Table.Layout, steps.Span, now)
        );
}
