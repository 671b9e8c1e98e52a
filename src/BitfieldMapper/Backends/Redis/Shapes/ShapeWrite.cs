namespace BitfieldMapper;

/// <summary>
/// A command with which a shape's script writes. The question to the ACL and the call are both made from it.
/// </summary>
/// <param name="Target">The number of the target that an error names.</param>
/// <param name="Command">The command's name.</param>
/// <param name="Arguments">Its key and other arguments, in Lua.</param>
/// <param name="Condition">When it is made, in Lua; null for always.</param>
internal sealed record ShapeWrite(int Target, string Command, string[] Arguments, string? Condition = null)
{
    public string Words => string.Join(", ", [$"'{Command}'", .. Arguments]);

    /// <summary>This write, on the further condition that one of some others is made; null if none can be.</summary>
    public ShapeWrite? After(List<ShapeWrite> earlier)
    {
        var conditions = earlier.Select(write => write.Condition).Distinct().ToList();
        conditions.RemoveAll(condition => Condition is not null && condition == $"not {Condition}");
        if (conditions.Count == 0)
        {
            return null;
        }

        var oneIsAlwaysMade = conditions.Exists(condition =>
            condition is null || condition == Condition || conditions.Contains($"not {condition}")
        );
        if (oneIsAlwaysMade)
        {
            return this;
        }

        var anyIsMade = string.Join(" or ", conditions);
        return this with { Condition = Condition is null ? anyIsMade : $"{Condition} and ({anyIsMade})" };
    }
}
