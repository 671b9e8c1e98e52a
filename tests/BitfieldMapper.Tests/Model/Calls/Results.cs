namespace BitfieldMapper.Tests.Model;

/// <summary>Shows the library's results and the reference's in the same words.</summary>
internal static class Results
{
    public static string Show(long[][]? record) =>
        record is null ? "none" : $"({string.Join(", ", record.Select(values => string.Join(' ', values)))})";

    public static string Show(UpdateResult<long[][]> result) =>
        Show(result.Before, result.After, $"{result.RefusedBy}{result.RefusedIndex}", result.Replayed);

    public static string Show(Design design, Outcome outcome, int position, bool replayed)
    {
        var (before, after) = outcome.Records[position];
        var guard = outcome.RefusedBy;
        var refusedBy = guard?.Member is { } member
            ? $"{member.Name}{(member.Length is null ? "" : guard.Index)}"
            : $"{guard?.Verb}";
        return Show(before.ValuesOf(design), after.ValuesOf(design), refusedBy, replayed);
    }

    private static string Show(long[][] before, long[][] after, string refusedBy, bool replayed) =>
        $"{Show(before)} > {Show(after)}"
        + $"{(refusedBy == "" ? "" : $" refused by {refusedBy}")}{(replayed ? " replayed" : "")}";
}
