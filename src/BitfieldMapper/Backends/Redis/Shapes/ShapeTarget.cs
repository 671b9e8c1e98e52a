namespace BitfieldMapper;

/// <summary>The lines of a shape's script that read, check and write one target.</summary>
internal sealed class ShapeTarget
{
    private readonly LuaWriter _lua;
    private readonly int _fullLength;

    // How many bytes the script reads first.
    private readonly int _length;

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
        _length = Window.FirstRead(example.Change).Length;
        Change = example.Change;
        Names = new(position + 1, Suffix: targets == 1 ? "" : $"{(char)('A' + position)}", StartsKey(example));
        Fields = ShapeFields.For(Change, Names);
        Audit = Change.Audit is { } audit ? new(lua, this, audit.Values) : null;
    }

    public Change Change { get; }

    public ShapeNames Names { get; }

    public ShapeFields Fields { get; }

    public ShapeAudit? Audit { get; }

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

    /// <summary>
    /// Whether the script's first read or write starts at byte 0. A page's first record does not count, so that all its
    /// records share one shape.
    /// </summary>
    public static bool StartsKey(in Target target) =>
        target is { Start: 0, Key.FullLength: 0, Change: not { Length: 0, Bytes: null } };

    public void WriteRead()
    {
        if (Change.Bytes is not null)
        {
            _lua.Line($"local {Names.Key} = KEYS[{_keyNumber}]");
            return;
        }

        var found = Names.Found;
        _lua.Paragraph(
            $"Read {_length} bytes. An error is a table of length 0, so one comparison passes the usual case."
        );
        _lua.Line($"local {Names.Key} = KEYS[{_keyNumber}]");

        // One byte more shows whether the value goes on after the range.
        var last = Names.Last(Fields.WritesExpiry ? _length + 1 : _length);
        _lua.Line($"local {found} = redis.pcall('GETRANGE', {Names.Key}, {Names.First}, {last})");
        if (Change.DependsOnPresence)
        {
            _lua.Line($"local {Names.Exists} = true");
            Fields.WriteDeclarations(_lua);
        }

        if (Fields.WritesExpiry)
        {
            _lua.Line($"local {Names.HasOtherLength} = false");
        }

        if (_fullLength > 0)
        {
            _lua.Line($"local {Names["pageIsNew"]} = #{found} < {_length}");
        }

        _lua.If($"#{found} ~= {_length}", WriteUnusualRead);
        Fields.WriteUnpacking(_lua);
    }

    public IEnumerable<string> Premises()
    {
        var checks = ConditionsOfChecks(0, Change.PremiseCount);
        return Change.Requires == Presence.Loaded ? checks.Prepend(Names.Exists) : checks;
    }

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
        else if (Change.Expiry.Kind == ExpiryKind.Never && !Fields.WritesExpiry)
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

        _lua.Line($"{found} = {found}:sub(1, {_length}) .. string.rep('\\0', {_length} - #{found})");
        if (Change.Creation is not null)
        {
            _lua.If($"not {Names.Exists}", () => Fields.WriteMissing(_lua));
        }
    }
}
