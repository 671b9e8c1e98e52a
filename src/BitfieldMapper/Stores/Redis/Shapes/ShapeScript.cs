namespace BitfieldMapper;

/// <summary>
/// Writes the script for a shape. It takes the keys that plan.lua takes, and replies as it does.
/// Whole scripts are in the tests' Stores/Snapshots, and docs/architecture.md walks through one.
/// </summary>
internal sealed class ShapeScript
{
    private readonly LuaWriter _lua = new();
    private readonly ShapeTarget[] _targets;
    private readonly Receipt? _receipt;
    private readonly int _endingLength;

    /// <summary>
    /// The example stands for every plan of its shape. None of its values reaches the script.
    /// </summary>
    public ShapeScript(in Plan example)
    {
        var count = example.Targets.Length;
        _targets =
        [
            .. example.Targets.Select((target, i) => new ShapeTarget(_lua, target, i, count)),
        ];
        _receipt = example.Receipt;
        _endingLength = _receipt?.Ending(example.Targets).Length ?? 0;
    }

    public ShapeFields[] Fields => Array.ConvertAll(_targets, target => target.Fields);

    private IEnumerable<string> Found =>
        _targets.Where(target => target.Change.Length > 0).Select(target => target.Names.Found);

    /// <summary>Writes the lines that end a plan with a report if a reply is an error.</summary>
    public static void FailOnError(LuaWriter lua, string reply, int target, string written = "0") =>
        lua.If(
            $"type({reply}) == 'table' and {reply}.err",
            $"return {{ plan, {target}, {reply}.err, {written} }}"
        );

    public string Write()
    {
        WriteStart();
        _lua.Paragraph("Runs one plan. It adds to the replies, or else returns a report.");
        _lua.Block("local function run(plan)", WritePlan);
        _lua.Paragraph();
        _lua.Line("local reports");
        _lua.Block("for plan = 1, plans do", () =>
        {
            _lua.Line("local report = run(plan)");
            _lua.If("report", () =>
            {
                _lua.Line("reports = reports or {}");
                _lua.Line("reports[#reports + 1] = report");
            });
        });
        _lua.Line("return reports and { table.concat(replies), reports } or table.concat(replies)");
        return _lua.ToString();
    }

    private void WriteStart()
    {
        var keysPerPlan = _targets.Length + (_receipt is null ? 0 : 1);
        _lua.Paragraph(
            "Runs any number of plans of one shape. plan.lua describes the keys and the reply."
        );
        _lua.Line("local call, type, values = redis.pcall, type, ARGV[1]");
        _lua.Line(
            keysPerPlan == 1 ? "local plans = #KEYS" : $"local plans = #KEYS / {keysPerPlan}"
        );
        _lua.Line("local replies, replyCount, nextValue = { '', '' }, 0, 1");

        var readsAhead = Array.Exists(_targets, target => target.ReadsAhead);
        if (!readsAhead && _receipt is null)
        {
            return;
        }

        _lua.Paragraph(
            "Where no plan can change what another reads, one command reads for them all."
        );
        _lua.Line("local keysAreDistinct = ARGV[2]");
        var targetKeys = _targets.Length == 1 ? "plans" : $"plans * {_targets.Length}";
        if (readsAhead)
        {
            _lua.Line(
                $"local readAhead = keysAreDistinct and call('MGET', unpack(KEYS, 1, {targetKeys}))"
            );
        }

        if (_receipt is not null)
        {
            _lua.Line(
                $"local allAreNew = keysAreDistinct and call('EXISTS', unpack(KEYS, {targetKeys} + 1)) == 0"
            );
        }
    }

    private void WritePlan()
    {
        WriteValues();
        if (_receipt is not null)
        {
            WriteLookForReceipt();
        }

        Array.ForEach(_targets, target => target.WriteRead());
        var conditions = _targets.SelectMany(target => target.Conditions()).ToList();
        if (conditions.Count > 0)
        {
            _lua.Paragraph(
                _receipt is null
                    ? "A plan that is refused writes nothing."
                    : "A plan that is refused writes only its receipt."
            );
            _lua.Line($"local admitted = {string.Join(" and ", conditions)}");
            _lua.If("not admitted", () =>
            {
                WriteEnd(writes: [], applied: false);
                _lua.Line("return");
            });
        }

        var writers = Array.FindAll(_targets, target => target.Change.Writes);
        Array.ForEach(writers, target => target.Fields.WriteArithmetic(_lua));
        WriteEnd([.. writers.SelectMany(target => target.Writes())], applied: true);
    }

    /// <summary>In the order of <see cref="ShapeValues"/>.</summary>
    private void WriteValues()
    {
        var values = _targets.SelectMany(target => target.Values).ToList();
        if (_receipt is not null)
        {
            values.AddRange(
                ("fingerprint", $"c{_receipt.Fingerprint.Length}"),
                ("receiptLife", "s")
            );
        }

        if (_endingLength > 0)
        {
            values.Add(("ending", $"c{_endingLength}"));
        }

        if (values.Count > 0)
        {
            var names = string.Join(", ", values.Select(value => value.Name));
            var format = string.Concat(values.Select(value => value.Format));
            _lua.Paragraph("Take this plan's values.");
            _lua.Line(
                $"local {names}, afterValues = struct.unpack('>{format}', values, nextValue)"
            );
            _lua.Line("nextValue = afterValues");
        }
    }

    private void WriteLookForReceipt()
    {
        _lua.Paragraph("A plan that has run before reports what it stored then.");
        _lua.Line(
            _targets.Length == 1
                ? "local receipt = KEYS[plans + plan]"
                : $"local receipt = KEYS[plans * {_targets.Length} + plan]"
        );
        _lua.Line("local stored = not allAreNew and call('GET', receipt)");
        _lua.If("stored", () =>
        {
            FailOnError(_lua, "stored", target: 0);
            _lua.Line("return { plan, stored }");
        });
    }

    /// <summary>Writes the commands of a plan that applies or is refused, and then its reply.</summary>
    private void WriteEnd(List<ShapeWrite> writes, bool applied)
    {
        var flags = Flags(applied);
        if (_receipt is not null)
        {
            string[] kept =
                _endingLength == 0
                    ? ["fingerprint", .. Found]
                    : ["fingerprint", .. Found, flags, "ending"];
            _lua.Line($"local kept = {string.Join(" .. ", kept)}");
            writes.Add(new(Target: 1, "SET", ["receipt", "kept", "'PX'", "receiptLife"]));
        }

        WriteQuestions(writes);
        WriteCalls(writes);

        string[] reply = [.. Found, flags];
        _lua.Paragraph(
            $"Reply with the bytes found, each target's presence, and {(applied ? "1 for applied" : "0 for refused")}."
        );
        foreach (var (i, piece) in reply.Index())
        {
            _lua.Line($"replies[replyCount + {i + 1}] = {piece}");
        }

        _lua.Line($"replyCount = replyCount + {reply.Length}");
    }

    private void WriteQuestions(List<ShapeWrite> writes)
    {
        var questions = writes
            .Select((write, i) => write.After(writes[..i]))
            .OfType<ShapeWrite>()
            .ToList();
        if (questions.Count == 0)
        {
            return;
        }

        _lua.Paragraph(
            "Nothing can undo a write, so ask the ACL first about each that follows another."
        );
        _lua.Line("local _, answer");
        foreach (var write in questions)
        {
            var refusal = $"\"NOPERM this user may not run '{write.Command}' on this key\"";
            _lua.If(write.Condition, () =>
            {
                _lua.Line($"_, answer = pcall(redis.acl_check_cmd, {write.Words})");
                _lua.If(
                    "answer ~= true",
                    $"return {{ plan, {write.Target}, answer or {refusal}, 0 }}"
                );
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
                _lua.Line($"local reply = call({write.Words})");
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
