namespace BitfieldMapper;

/// <summary>The lines of a shape's script that read, check and write one target.</summary>
internal sealed class ShapeTarget
{
    private readonly LuaWriter _lua;
    private readonly int _fullLength;

    // Where its key is in KEYS, in Lua.
    private readonly string _keyNumber;

    /// <param name="lua">Takes the lines.</param>
    /// <param name="example">Stands for every target of its shape.</param>
    /// <param name="position">Its position in its plan.</param>
    /// <param name="targets">How many its plan has.</param>
    public ShapeTarget(LuaWriter lua, Target example, int position, int targets)
    {
        _lua = lua;
        _fullLength = example.Key.FullLength;
        _keyNumber = targets == 1 ? "plan" : $"(plan - 1) * {targets} + {position + 1}";
        Change = example.Change;
        Names = new(position + 1, Suffix: targets == 1 ? "" : $"{(char)('A' + position)}", StartsKey(example));
        Fields = ShapeFields.For(example, Names);
        Audit = Change.Audit is { } audit ? new(lua, this, audit.Values) : null;
    }

    public Change Change { get; }

    public ShapeNames Names { get; }

    public ShapeFields Fields { get; }

    public ShapeAudit? Audit { get; }

    /// <summary>The call that reads its range, in Lua.</summary>
    public string Read
    {
        get
        {
            // One byte more shows whether the value goes on after the range.
            var length = Fields.WritesExpiry ? Change.Length + 1 : Change.Length;
            var last = Names.StartsKey ? $"'{length - 1}'" : Names["lastByte"];
            return $"redis.pcall('GETRANGE', {Names.Key}, {Names.First}, {last})";
        }
    }

    /// <summary>
    /// The variables that <see cref="ShapeValues"/> fills, in its order, as struct.unpack spells them.
    /// </summary>
    public IEnumerable<(string Name, string Format)> Values
    {
        get
        {
            var values = new List<(string, string)>();
            if (!Names.StartsKey)
            {
                values.AddRange((Names.First, "s"), (Names["lastByte"], "s"));
            }

            if (Change.Creation is { } creation)
            {
                values.Add((Names["initial"], $"c{creation.Bytes.Length}"));
            }

            if (Change.Creation?.Expiry.Kind == ExpiryKind.After && !Fields.WritesExpiry)
            {
                values.Add((Names["initialLife"], "s"));
            }

            if (Change.Expiry.Kind == ExpiryKind.After)
            {
                values.Add((Names["life"], "s"));
            }

            return values.Concat(Fields.Values).Concat(Audit?.Values ?? []);
        }
    }

    /// <summary>A page's first record does not count, so that all its records share one shape.</summary>
    public static bool StartsKey(in Target target) => target is { Start: 0, Key.FullLength: 0 };

    public void WriteRead()
    {
        if (Change.Length == 0)
        {
            _lua.Line($"local {Names.Key} = KEYS[{_keyNumber}]");
            return;
        }

        var found = Names.Found;
        _lua.Paragraph(
            $"Read {Change.Length} bytes. An error is a table of length 0, so one comparison passes the usual case."
        );
        _lua.Line($"local {Names.Key} = KEYS[{_keyNumber}]");
        _lua.Line($"local {found} = {Read}");
        if (Change.DependsOnPresence)
        {
            _lua.Line($"local {Names.Exists} = true");
        }

        if (Fields.WritesExpiry)
        {
            _lua.Line($"local {Names.HasOtherLength} = false");
        }

        if (_fullLength > 0)
        {
            _lua.Line($"local {Names["pageIsNew"]} = #{found} < {Change.Length}");
        }

        _lua.If($"#{found} ~= {Change.Length}", WriteUnusualRead);
        Fields.WriteUnpacking(_lua);
    }

    public IEnumerable<string> Premises() => ConditionsOfChecks(0, Change.PremiseCount);

    /// <summary>All else that must hold for the plan to apply.</summary>
    public IEnumerable<string> Conditions()
    {
        var checks = ConditionsOfChecks(Change.PremiseCount, Change.Checks.Length);
        return Change.Requires switch
        {
            Presence.Present => checks.Prepend(Names.Exists),
            Presence.Missing => checks.Prepend($"not {Names.Exists}"),
            _ => checks,
        };
    }

    public IEnumerable<ShapeWrite> Writes()
    {
        // A page that ended before the range is new, and takes its full size.
        if (_fullLength > 0)
        {
            var lastBit = $"'{(_fullLength * 8L) - 1}'";
            yield return Names.Write("BITFIELD", ["'INCRBY'", "'u1'", lastBit, "'0'"], onlyIf: Names["pageIsNew"]);
        }

        foreach (var write in Fields.Writes())
        {
            yield return write;
        }

        if (Change.Expiry.Kind == ExpiryKind.After && !Fields.WritesExpiry)
        {
            yield return Names.Write("PEXPIRE", [Names["life"]]);
        }
        else if (Change.Expiry.Kind == ExpiryKind.Never)
        {
            yield return Names.Write("PERSIST", []);
        }
    }

    private IEnumerable<string> ConditionsOfChecks(int start, int end)
    {
        var alternatives = new List<string>();
        for (var i = start; i < end; i++)
        {
            alternatives.Add(string.Join(" and ", Fields.Comparisons(i).DefaultIfEmpty("true")));
            if (!Change.Checks[i].OrNext)
            {
                yield return alternatives is [var only] ? only : $"({string.Join(" or ", alternatives)})";
                alternatives.Clear();
            }
        }
    }

    /// <summary>For a read that failed, or a value that is missing or of another length.</summary>
    private void WriteUnusualRead()
    {
        var found = Names.Found;
        ShapeScript.FailOnError(_lua, found, Names.Number);
        if (Change.DependsOnPresence)
        {
            _lua.Line($"local count = #{found} > 0 and 1 or redis.pcall('EXISTS', {Names.Key})");
            ShapeScript.FailOnError(_lua, "count", Names.Number);
            _lua.Line($"{Names.Exists} = count == 1");
        }

        if (Fields.WritesExpiry)
        {
            _lua.Line($"{Names.HasOtherLength} = {Names.Exists}");
        }

        var fitted = $"{found}:sub(1, {Change.Length}) .. string.rep('\\0', {Change.Length} - #{found})";
        _lua.Line(
            Change.Creation is null
                ? $"{found} = {fitted}"
                : $"{found} = {Names.Exists} and {fitted} or {Names["initial"]}"
        );
    }
}
