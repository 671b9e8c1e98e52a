namespace BitfieldMapper;

/// <summary>
/// Writes the script for a shape. It takes the keys that plan.lua takes, and replies as it does.
/// Whole scripts are in the tests' Stores/Scripts, and docs/architecture.md walks through one.
/// </summary>
internal sealed class ShapeScript
{
    private readonly LuaWriter _lua = new();
    private readonly ShapeTarget[] _targets;
    private readonly ShapeAudit[] _audits;
    private readonly Receipt? _receipt;
    private readonly int _endingLength;

    /// <summary>The example stands for every plan of its shape. None of its values reaches the script.</summary>
    public ShapeScript(in Plan example)
    {
        var count = example.Targets.Length;
        _targets = [.. example.Targets.Select((target, i) => new ShapeTarget(_lua, target, i, count))];
        _audits = [.. _targets.Select(target => target.Audit).OfType<ShapeAudit>()];
        _receipt = example.Receipt;
        _endingLength = _receipt?.Ending(example.Targets).Length ?? 0;
    }

    public ShapeFields[] Fields => Array.ConvertAll(_targets, target => target.Fields);

    /// <summary>The files that must stand before the script.</summary>
    public string[] Helpers
    {
        get
        {
            string[] ofFields = [.. _targets.SelectMany(target => target.Fields.Helpers).Distinct()];
            return _audits is [] ? ofFields : ["posting.lua", .. ofFields];
        }
    }

    /// <summary>Whether Lua can compile what has been written.</summary>
    public bool FitsLua => _lua.FitsLua;

    /// <summary>How many keys the plans have, in Lua. A journal's stream comes after them.</summary>
    private string KeyCount => _audits is [] ? "#KEYS" : "(#KEYS - 1)";

    private bool JoinsReplies => _targets.Sum(target => target.Change.Length) <= PlanReply.MaxJoinedBytes;

    private IEnumerable<string> Found =>
        _targets.Where(target => target.Change.Length > 0).Select(target => target.Names.Found);

    /// <summary>Writes the lines that end a plan with a report if a reply is an error.</summary>
    public static void FailOnError(LuaWriter lua, string reply, int target, string written = "0") =>
        lua.If($"type({reply}) == 'table' and {reply}.err", $"return {{ plan, {target}, {reply}.err, {written} }}");

    public string Write()
    {
        var values = Values();
        string[] shared = _audits is [] ? ["plan"] : ["plan", "rows", "journalError"];
        var parameters = string.Join(", ", shared.Concat(values.Select(value => value.Name)));
        _lua.Paragraph("Runs any number of plans of one shape. plan.lua describes the keys and the reply.");

        // Lua would allocate each outer variable on every call, so it takes its values as parameters.
        _lua.Paragraph("Returns a report, or nil and then the plan's reply: the bytes found, and the flags.");
        _lua.Block($"local function run({parameters})", WritePlan);

        var keysPerPlan = _targets.Length + (_receipt is null ? 0 : 1);
        if (_audits is not [])
        {
            _lua.Paragraph();
            _lua.Line("local rows, journalError = openPosting(KEYS[#KEYS])");
        }

        _lua.Paragraph("A plan that comes alone needs no list.");
        _lua.If($"{KeyCount} == {keysPerPlan}", () => WriteLonePlan(values));

        _lua.Paragraph();
        _lua.Line("local replies, replyCount, nextValue, reports = { '', '' }, 0, 1, nil");
        var planCount = keysPerPlan == 1 ? KeyCount : $"{KeyCount} / {keysPerPlan}";
        _lua.Block($"for plan = 1, {planCount} do", () => WriteTurn(values, parameters));
        WritePosting();
        if (JoinsReplies)
        {
            _lua.Line("return reports and { table.concat(replies), reports } or table.concat(replies)");
        }
        else
        {
            _lua.Paragraph("Long strings stay apart. The reply ends at the first nil.");
            _lua.Line("replies[replyCount + 1], replies[replyCount + 2] = reports, nil");
            _lua.Line("return replies");
        }

        return _lua.ToString();
    }

    private static string Unpack(List<(string Name, string Format)> values, string start) =>
        $"struct.unpack('>{string.Concat(values.Select(value => value.Format))}', ARGV[1], {start})";

    /// <summary>In the order of <see cref="ShapeValues"/>.</summary>
    private List<(string Name, string Format)> Values()
    {
        var values = _targets.SelectMany(target => target.Values).ToList();
        if (_receipt is not null)
        {
            var format = _receipt.KeepsOutcome ? $"c{_receipt.Fingerprint.Length}" : ShapeValues.AnyLength;
            values.AddRange(("fingerprint", format), ("receiptLife", "s"));
        }

        if (_endingLength > 0)
        {
            values.Add(("ending", $"c{_endingLength}"));
        }

        return values;
    }

    private void WriteLonePlan(List<(string Name, string Format)> values)
    {
        string[] pieces = [.. Found, "flags"];
        var reply = string.Join(", ", pieces);
        var shared = _audits is [] ? "1" : "1, rows, journalError";
        _lua.Line($"local report, {reply} = run({shared}, {Unpack(values, "1")})");
        WritePosting();
        _lua.If("report", "return { { report } }");
        if (JoinsReplies)
        {
            _lua.Line($"return {string.Join(" .. ", pieces)}");
        }
        else if (_targets is [var only])
        {
            _lua.Line($"return flags == '11' and {only.Names.Found} or {{ {reply} }}");
        }
        else
        {
            _lua.Line($"return {{ {reply} }}");
        }
    }

    private void WritePosting()
    {
        if (_audits is not [])
        {
            _lua.Line("post(KEYS[#KEYS], rows, ARGV[2])");
        }
    }

    /// <summary>The loop's body: take a plan's values, run it, and keep what it returns.</summary>
    private void WriteTurn(List<(string Name, string Format)> values, string arguments)
    {
        if (_audits is not [])
        {
            _lua.Line("startWrite(rows)");
        }

        if (values.Count > 0)
        {
            var names = string.Join(", ", values.Select(value => value.Name));
            _lua.Line($"local {names}, afterValues = {Unpack(values, "nextValue")}");
            _lua.Line("nextValue = afterValues");
        }

        string[] reply = [.. Found, "flags"];
        _lua.Line($"local report, {string.Join(", ", reply)} = run({arguments})");
        _lua.If("report", () =>
        {
            _lua.Line("reports = reports or {}");
            _lua.Line("reports[#reports + 1] = report");
            _lua.Else();
            foreach (var (i, piece) in reply.Index())
            {
                _lua.Line($"replies[replyCount + {i + 1}] = {piece}");
            }

            _lua.Line($"replyCount = replyCount + {reply.Length}");
        });
    }

    private void WritePlan()
    {
        if (_receipt is not null)
        {
            WriteLookForReceipt();
        }

        Array.ForEach(_targets, target => target.WriteRead());
        var premises = _targets.SelectMany(target => target.Premises()).ToList();
        if (premises.Count > 0)
        {
            _lua.Paragraph("A premise that fails gives no result to keep.");
            _lua.Line($"local isCurrent = {string.Join(" and ", premises)}");
            _lua.If("not isCurrent", Reply(applied: false));
        }

        var conditions = _targets.SelectMany(target => target.Conditions()).ToList();
        if (conditions.Count > 0)
        {
            _lua.Paragraph(
                _receipt is { KeepsOutcome: true }
                    ? "A plan that is refused writes only its receipt."
                    : "A plan that is refused writes nothing."
            );
            _lua.Line($"local admitted = {string.Join(" and ", conditions)}");
            _lua.If("not admitted", () => WriteEnd(writes: [], applied: false));
        }

        if (Array.Find(_targets, target => target.Audit is not null) is { } audited)
        {
            _lua.Paragraph("Nothing is written that the journal would not take.");
            _lua.If("journalError", $"return {{ plan, {-audited.Names.Number}, journalError, 0 }}");
            Array.ForEach(_audits, audit => audit.WriteBefore());
        }

        var writers = Array.FindAll(_targets, target => target.Change.Writes);
        Array.ForEach(writers, target => target.Fields.WriteArithmetic(_lua));
        WriteEnd([.. writers.SelectMany(target => target.Writes())], applied: true);
    }

    private void WriteLookForReceipt()
    {
        _lua.Paragraph("A plan that has run before reports what it stored then.");
        var targetKeys =
            _targets.Length == 1 ? $"{KeyCount} / 2" : $"{KeyCount} / {_targets.Length + 1} * {_targets.Length}";
        _lua.Line($"local receipt = KEYS[{targetKeys} + plan]");
        _lua.Line("local stored = redis.pcall('GET', receipt)");
        _lua.If("stored", () =>
        {
            FailOnError(_lua, "stored", target: 0);
            _lua.Line("return { plan, stored }");
        });
    }

    /// <summary>Writes the commands of a plan that applies or is refused, and then its reply.</summary>
    private void WriteEnd(List<ShapeWrite> writes, bool applied)
    {
        if (_receipt is not null && (applied || _receipt.KeepsOutcome))
        {
            string[] kept = _receipt switch
            {
                { KeepsOutcome: false } => ["fingerprint"],
                { Time: null } => ["fingerprint", .. Found],
                _ => ["fingerprint", .. Found, Flags(applied), "ending"],
            };
            _lua.Line($"local kept = {string.Join(" .. ", kept)}");
            writes.Add(new(Target: 1, "SET", ["receipt", "kept", "'PX'", "receiptLife"]));
        }

        WriteQuestions(writes);
        WriteCalls(writes);
        if (applied)
        {
            Array.ForEach(_audits, audit => audit.WriteRows());
        }

        _lua.Line(Reply(applied));
    }

    private string Reply(bool applied) => $"return nil, {string.Join(", ", [.. Found, Flags(applied)])}";

    private void WriteQuestions(List<ShapeWrite> writes)
    {
        var questions = writes.Select((write, i) => write.After(writes[..i])).OfType<ShapeWrite>().ToList();
        if (questions.Count == 0)
        {
            return;
        }

        _lua.Paragraph("Nothing can undo a write, so ask the ACL first about each that follows another.");
        _lua.Line("local _, answer");
        foreach (var write in questions)
        {
            var refusal = $"\"NOPERM this user may not run '{write.Command}' on this key\"";
            _lua.If(write.Condition, () =>
            {
                _lua.Line($"_, answer = pcall(redis.acl_check_cmd, {write.Words})");
                _lua.If("answer ~= true", $"return {{ plan, {write.Target}, answer or {refusal}, 0 }}");
            });
        }
    }

    private void WriteCalls(List<ShapeWrite> writes)
    {
        if (writes.Count == 0)
        {
            return;
        }

        _lua.Paragraph("Write.");
        if (writes.Count > 1)
        {
            _lua.Line("local written = 0");
        }

        foreach (var (i, write) in writes.Index())
        {
            _lua.If(write.Condition, () =>
            {
                _lua.Line($"local reply = redis.pcall({write.Words})");
                FailOnError(_lua, "reply", write.Target, written: i == 0 ? "0" : "written");
                if (i < writes.Count - 1)
                {
                    _lua.Line("written = 1");
                }
            });
        }
    }

    /// <summary>The presence of each target, and whether the plan applied.</summary>
    private string Flags(bool applied)
    {
        var last = applied ? '1' : '0';
        if (!Array.Exists(_targets, target => target.Change.DependsOnPresence))
        {
            return $"'{new string('1', _targets.Length)}{last}'";
        }

        var presence = _targets.Select(target =>
            target.Change.DependsOnPresence ? $"({target.Names.Exists} and '1' or '0')" : "'1'"
        );
        return $"{string.Join(" .. ", presence)} .. '{last}'";
    }
}
