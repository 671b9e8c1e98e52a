using System.Text;

namespace BitfieldMapper;

/// <summary>
/// Writes the script for a shape. It takes any number of plans, and replies as plan.lua does.
/// docs/architecture.md shows one.
/// </summary>
internal static class ShapeScript
{
    /// <summary>Null where a field is too wide for Lua's numbers.</summary>
    public static string? TryWrite(in Plan plan)
    {
        ShapeTarget[] targets =
        [
            .. plan.Targets.Select((target, i) => new ShapeTarget(target, number: i + 1)),
        ];
        if (!Array.TrueForAll(targets, target => target.IsNarrow))
        {
            return null;
        }

        var lua = new StringBuilder();
        lua.Append("local call, values = redis.pcall, ARGV[1]\n");
        lua.Append("local replies, count, at, failures = {'', ''}, 0, 1, nil\n");
        lua.Append(Invariant($"for keys = 0, #KEYS - 1, {targets.Length} do\n"));
        lua.Append("local problem, target, reply, old, new\nrepeat\n");
        foreach (var line in RunOnePlan(targets))
        {
            lua.Append(line).Append('\n');
        }

        lua.Append("until true\nif problem then\nfailures = failures or {}\n");
        lua.Append(
            Invariant(
                $"failures[#failures + 1] = {{keys / {targets.Length} + 1, target, problem}}\n"
            )
        );
        lua.Append("end\nend\n");
        lua.Append(
            "return failures and {table.concat(replies), failures} or table.concat(replies)\n"
        );
        return lua.ToString();
    }

    private static string Invariant(FormattableString text) => FormattableString.Invariant(text);

    private static List<string> RunOnePlan(ShapeTarget[] targets)
    {
        var lines = new List<string>();
        var values = targets.SelectMany(target => target.Values).ToList();
        if (values.Count > 0)
        {
            var names = string.Join(", ", values.Select(value => value.Name));
            var format = string.Concat(values.Select(value => value.Format));
            lines.Add($"local {names}, after = struct.unpack('>{format}', values, at)");
            lines.Add("at = after");
        }

        lines.AddRange(targets.SelectMany(target => target.Read()));
        lines.Add(
            $"local admitted = {string.Join(" and ", targets.SelectMany(target => target.Conditions()).DefaultIfEmpty("true"))}"
        );
        lines.Add("if admitted then");
        var writers = Array.FindAll(targets, target => target.Writes);
        foreach (var (i, target) in writers.Index())
        {
            lines.AddRange(target.CheckPermissions(isFirst: i == 0));
        }

        foreach (var (i, target) in writers.Index())
        {
            lines.AddRange(target.Write(isFirst: i == 0));
        }

        lines.Add("end");
        string[] pieces = [.. targets.SelectMany(target => target.Found), Verdict(targets)];
        lines.AddRange(
            pieces.Select((piece, i) => Invariant($"replies[count + {i + 1}] = {piece}"))
        );
        lines.Add(Invariant($"count = count + {pieces.Length}"));
        return lines;
    }

    private static string Verdict(ShapeTarget[] targets)
    {
        if (Array.Exists(targets, target => target.DependsOnPresence))
        {
            var presence = targets.Select(target =>
                target.DependsOnPresence ? $"({target.Exists} and '1' or '0')" : "'1'"
            );
            return $"{string.Join(" .. ", presence)} .. (admitted and '1' or '0')";
        }

        var ones = new string('1', targets.Length);
        return $"admitted and '{ones}1' or '{ones}0'";
    }
}
