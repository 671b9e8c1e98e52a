using System.CommandLine;

namespace BitfieldMapper.Tool;

internal static class FinishMovesCommand
{
    private static readonly Argument<string> Record = Invocation.RecordArgument();

    public static Command Create() =>
        Invocation.Attach(
            new(
                "finish-moves",
                "Move the values that are still in their old places, once no build with MovingTo is left. Exits with 1 if the move cannot finish."
            )
            {
                Record,
            },
            RunAsync
        );

    private static async Task<int> RunAsync(Invocation invocation)
    {
        var (prefix, layout) = await invocation.FindRecordedLayoutAsync(Record);
        var store = await invocation.OpenStoreAsync(prefix);
        await LayoutRegistry.ReopenUndoneMovesAsync(store, layout, invocation.CancellationToken);
        layout = await LayoutRegistry.FindAsync(store, layout, invocation.CancellationToken) ?? layout;
        var report = await FinishAsync(store, layout, invocation.CancellationToken);
        if (invocation.Json)
        {
            report.PrintJson();
        }
        else
        {
            report.Print();
        }

        return layout.HasMoves && report.Finished is [] ? ExitCode.Finding : ExitCode.Success;
    }

    private static async Task<FinishReport> FinishAsync(
        BitfieldStore store,
        RecordLayout layout,
        CancellationToken cancellationToken
    )
    {
        var started = Array.FindAll(layout.MovingFields, field => field.Move!.HasStarted);
        if (started is [] || Array.Exists(started, field => field.Move!.IsRolledBack))
        {
            return new(layout, Finished: [], Moved: 0);
        }

        try
        {
            var sweep = new Sweep("Moving", "moved", "The move is not finished. A repeat is safe.");
            var moved = await sweep.RunAsync(
                progress => new MoveFinish(store, layout, progress, cancellationToken).RunAsync(),
                cancellationToken
            );
            return new(layout, started, moved);
        }
        catch (BitfieldMigrationException conflicts)
        {
            return new(layout, Finished: [], Moved: null, conflicts);
        }
    }
}
