namespace BitfieldMapper.Tool;

/// <summary>Where a move stands, and what to do next.</summary>
internal static class MoveText
{
    /// <summary>Prints nothing where no field is moving.</summary>
    public static void PrintStages(RecordLayout layout, string owner = "")
    {
        if (layout.HasMoves)
        {
            Terminal.Line();
        }

        foreach (var field in layout.MovingFields)
        {
            PrintStage(field, owner);
        }
    }

    public static void PrintStage(FieldLayout field, string owner = "")
    {
        var move = field.Move!;
        var stage = move switch
        {
            { HasStarted: false } => "deploy 1",

            // Only a recorded layout knows whether the finish has run.
            { Turns: null } => "deploy 2",
            { IsRolledBack: true } => "rolled back to deploy 1",
            _ => "deploy 2, not finished",
        };
        Terminal.Line($"{owner}{field.Name} is moving from {Bits(field.OldPlace)} to {Bits(field)}: {stage}.");
        Terminal.Line(
            move is { HasStarted: true, IsRolledBack: false }
                ? "  Next: once no build with MovingTo is left, run 'bitfield finish-moves'."
                : "  Next: once every process has MovingTo, deploy the build with MovedFrom."
        );
    }

    /// <summary>Explains a refusal that the new place's range would not.</summary>
    public static void PrintOldLimits(Step[] steps, string refusedBy)
    {
        var field = Array.Find(steps, step => step.Field?.Name == refusedBy).Field;
        if (field?.Move is { HasStarted: false })
        {
            Terminal.Line($"Until deploy 2, {field.Name} keeps its old limits: {field.OldPlace.DescribeBounds()}.");
        }
    }

    private static string Bits(FieldLayout place) => $"{place.TypeText} at bit {place.Offset}";
}
