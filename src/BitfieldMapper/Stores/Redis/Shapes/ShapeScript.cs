using static System.FormattableString;

namespace BitfieldMapper;

/// <summary>
/// Writes the script for a shape. It takes the keys that plan.lua takes, and replies as it does.
/// </summary>
internal sealed class ShapeScript
{
    private readonly List<string> _lines = [];
    private readonly ShapeTarget[] _targets;
    private readonly ShapeTarget[] _writers;
    private readonly bool _runsOnce;

    private ShapeScript(in Plan example)
    {
        _targets =
        [
            .. example.Targets.Select((target, i) => new ShapeTarget(target, number: i + 1)),
        ];
        _writers = Array.FindAll(_targets, target => target.Change.Writes);
        _runsOnce = example.Receipt is not null;
    }

    public static Shape For(in Plan example)
    {
        var script = new ShapeScript(example);
        script.WriteLoop();
        return new(
            new(string.Join('\n', script._lines)),
            Array.ConvertAll(script._targets, target => target.Fields)
        );
    }

    /// <summary>The line that ends a plan if a command's reply is an error.</summary>
    public static string FailOnError(string reply, int target) =>
        $"if type({reply}) == 'table' and {reply}.err then {Fail($"{reply}.err", target)} end";

    private static string Fail(string problem, int target) =>
        Invariant($"problem, target = {problem}, {target} break");

    // Lua has no "continue", so a plan that fails breaks out of a block that runs once.
    private void WriteLoop()
    {
        _lines.Add("local call, values = redis.pcall, ARGV[1]");
        if (_runsOnce)
        {
            _lines.Add("local receipt = KEYS[#KEYS]");
            _lines.Add("local earlier = call('GET', receipt)");
            _lines.Add(
                "if type(earlier) == 'table' then return {'', {{1, 0, earlier.err, 0}}} end"
            );
            _lines.Add("if earlier then return earlier end");
        }

        _lines.Add("local replies, count, at, failures = {'', ''}, 0, 1");
        _lines.Add(
            Invariant($"for keys = 0, {(_runsOnce ? "0" : "#KEYS - 1")}, {_targets.Length} do")
        );
        _lines.Add("local problem, target, hasWritten, reply, old, new");
        _lines.Add("repeat");
        WritePlan();
        _lines.Add("until true");
        _lines.Add("if problem then");
        _lines.Add("failures = failures or {}");
        _lines.Add(
            Invariant(
                $"failures[#failures + 1] = {{keys / {_targets.Length} + 1, target, problem, hasWritten and 1 or 0}}"
            )
        );
        _lines.Add("end");
        _lines.Add("end");
        _lines.Add(
            "return failures and {table.concat(replies), failures} or table.concat(replies)"
        );
    }

    private void WritePlan()
    {
        var values = _targets.SelectMany(target => target.Values).ToList();
        if (values.Count > 0)
        {
            var names = string.Join(", ", values.Select(value => value.Name));
            var format = string.Concat(values.Select(value => value.Format));
            _lines.Add($"local {names}, after = struct.unpack('>{format}', values, at)");
            _lines.Add("at = after");
        }

        var conditions = _targets.SelectMany(target => target.Conditions()).DefaultIfEmpty("true");
        _lines.AddRange(_targets.SelectMany(target => target.Read()));
        _lines.Add($"local admitted = {string.Join(" and ", conditions)}");
        WriteComputation();

        var writes = _writers.SelectMany(target => target.Writes()).ToList();
        string[] found =
        [
            .. _targets
                .Where(target => target.Change.Length > 0)
                .Select(target => target.Names.Found),
        ];
        if (_runsOnce)
        {
            _lines.Add(
                $"local kept = {string.Join(" .. ", found.Prepend("ARGV[2]"))} .. (ARGV[4] == '' and '' or ({Verdict()}) .. ARGV[4])"
            );
            writes.Add(
                new(Target: 1, "SET", ["receipt", "kept", "'PX'", "ARGV[3]"], Condition: "true")
            );
        }

        WriteQuestions(writes);
        WriteCalls(writes);
        if (_runsOnce)
        {
            _lines.Add("replies[1] = kept");
            return;
        }

        _lines.AddRange(
            found
                .Append(Verdict())
                .Select((piece, i) => Invariant($"replies[count + {i + 1}] = {piece}"))
        );
        _lines.Add(Invariant($"count = count + {found.Length + 1}"));
    }

    private void WriteComputation()
    {
        _lines.AddRange(_writers.Select(target => $"local {target.Names.Changed}"));
        _lines.Add("if admitted then");
        _lines.AddRange(_writers.SelectMany(target => target.Fields.Compute()));
        _lines.Add("end");
    }

    /// <summary>
    /// Nothing can undo a write, so the ACL is asked beforehand about each one that follows
    /// another.
    /// </summary>
    private void WriteQuestions(List<ShapeWrite> writes)
    {
        foreach (var (i, write) in writes.Index().Skip(1))
        {
            var earlier = writes.Take(i).Select(other => other.Condition).Distinct();
            var refusal = $"\"NOPERM this user may not run '{write.Command}' on this key\"";
            _lines.Add($"if {write.Condition} and ({string.Join(" or ", earlier)}) then");
            _lines.Add($"local _, answer = pcall(redis.acl_check_cmd, {write.Words})");
            _lines.Add($"if answer ~= true then {Fail($"answer or {refusal}", write.Target)} end");
            _lines.Add("end");
        }
    }

    private void WriteCalls(List<ShapeWrite> writes)
    {
        foreach (var write in writes)
        {
            _lines.Add($"if {write.Condition} then");
            _lines.Add($"reply = call({write.Words})");
            _lines.Add(FailOnError("reply", write.Target));
            _lines.Add("hasWritten = true");
            _lines.Add("end");
        }
    }

    /// <summary>The presence of each target, and whether the plan applied.</summary>
    private string Verdict()
    {
        if (Array.Exists(_targets, target => target.Change.DependsOnPresence))
        {
            var presence = _targets.Select(target => $"({target.Names.Exists} and '1' or '0')");
            return $"{string.Join(" .. ", presence)} .. (admitted and '1' or '0')";
        }

        var ones = new string('1', _targets.Length);
        return $"admitted and '{ones}1' or '{ones}0'";
    }
}
