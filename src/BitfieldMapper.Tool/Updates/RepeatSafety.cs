namespace BitfieldMapper.Tool;

/// <summary>Says what a second run of some steps does to a record that the first changed.</summary>
internal static class RepeatSafety
{
    public static string Describe(Step[] steps)
    {
        if (Array.Exists(steps, step => IsGuard(step) && IsShutBy(step, LastWrite(steps, step))))
        {
            return "A repeat is safe: its condition refuses the records that were changed.";
        }

        return Array.TrueForAll(steps, step => IsGuard(step) || IsAbsolute(step))
            ? "A repeat is safe: it sets the same values again, also over what was written since."
            : "A repeat is not safe: it would change those records a second time.";
    }

    private static bool IsGuard(Step step) =>
        step.Kind is StepKind.Require or StepKind.RequireHas or StepKind.RequireLacks or StepKind.RequireCount;

    private static bool IsAbsolute(Step step) => step.Kind is StepKind.Set or StepKind.AddFlags or StepKind.RemoveFlags;

    private static Step LastWrite(Step[] steps, Step guard) =>
        Array.FindLast(steps, step => !IsGuard(step) && step.Field == guard.Field && step.Index == guard.Index);

    private static bool IsShutBy(Step guard, Step write)
    {
        // Under the old limits, another value may be stored than the step names.
        if (write.Field is null || (write.IsInOldPlace && !write.Field.Move!.Type.Holds(write.Value)))
        {
            return false;
        }

        var shared = guard.Value & write.Value;
        return (guard.Kind, write.Kind) switch
        {
            (StepKind.Require, StepKind.Set) => !guard.Range.Contains(write.Value),
            (StepKind.RequireLacks, StepKind.Set or StepKind.AddFlags) => shared != 0,
            (StepKind.RequireHas, StepKind.RemoveFlags) => shared != 0,
            (StepKind.RequireHas, StepKind.Set) => shared != guard.Value,
            _ => false,
        };
    }
}
