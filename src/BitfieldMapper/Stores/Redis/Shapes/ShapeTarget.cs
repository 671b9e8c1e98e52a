using static System.FormattableString;

namespace BitfieldMapper;

/// <summary>The lines of a shape's script that read, check and write one target.</summary>
internal sealed class ShapeTarget
{
    private readonly Change _change;
    private readonly int _fullLength;

    /// <summary>
    /// The example stands for every target of its shape. None of its values reaches the script.
    /// </summary>
    public ShapeTarget(Target example, int number)
    {
        _change = example.Change;
        _fullLength = example.Key.FullLength;
        Names = new(number, StartsKey: example.Start == 0);
        Fields = ShapeFields.For(example, Names);
    }

    public ShapeNames Names { get; }

    public ShapeFields Fields { get; }

    public Change Change => _change;

    /// <summary>
    /// The variables that <see cref="ShapeValues"/> fills, in its order, as struct.unpack spells
    /// them.
    /// </summary>
    public IEnumerable<(string Name, string Format)> Values
    {
        get
        {
            var values = new List<(string, string)>();
            if (!Names.StartsKey)
            {
                values.AddRange((Names["first"], "s"), (Names["last"], "s"));
            }

            if (_change.Creation is { } creation)
            {
                values.Add((Names["initial"], Invariant($"c{creation.Bytes.Length}")));
            }

            if (_change.Creation?.Expiry.Kind == ExpiryKind.After)
            {
                values.Add((Names["life"], "s"));
            }

            if (_change.Expiry.Kind == ExpiryKind.After)
            {
                values.Add((Names["expiry"], "s"));
            }

            return values.Concat(Fields.Values);
        }
    }

    public IEnumerable<string> Read()
    {
        yield return Invariant($"local {Names.Key} = KEYS[keys + {Names.Number}]");
        if (_change.Length == 0)
        {
            yield break;
        }

        // An error is a table, whose length is zero, so the usual read pays for one comparison.
        var found = Names.Found;
        var last = Names.StartsKey ? Invariant($"'{_change.Length - 1}'") : Names["last"];
        yield return $"local {found}, {Names.Exists}, {Names["short"]} = call('GETRANGE', {Names.Key}, {Names.First}, {last}), true";
        yield return Invariant($"if #{found} ~= {_change.Length} then");
        yield return ShapeScript.FailOnError(found, Names.Number);
        yield return $"{Names["short"]} = true";
        if (_change.DependsOnPresence)
        {
            yield return $"reply = #{found} > 0 and 1 or call('EXISTS', {Names.Key})";
            yield return ShapeScript.FailOnError("reply", Names.Number);
            yield return $"{Names.Exists} = reply == 1";
        }

        var padded = Invariant($"{found} .. string.rep('\\0', {_change.Length} - #{found})");
        yield return _change.Creation is null
            ? $"{found} = {padded}"
            : $"{found} = {Names.Exists} and {padded} or {Names["initial"]}";
        yield return "end";
        foreach (var line in Fields.Unpack())
        {
            yield return line;
        }
    }

    public IEnumerable<string> Conditions()
    {
        if (_change.Requires != Presence.Any)
        {
            yield return _change.Requires == Presence.Present
                ? Names.Exists
                : $"not {Names.Exists}";
        }

        var alternatives = new List<string>();
        foreach (var (i, check) in _change.Checks.Index())
        {
            alternatives.Add(string.Join(" and ", Fields.Comparisons(i).DefaultIfEmpty("true")));
            if (!check.OrNext)
            {
                yield return $"({string.Join(" or ", alternatives)})";
                alternatives.Clear();
            }
        }
    }

    public IEnumerable<ShapeWrite> Writes()
    {
        // A page that ended before the range is new, and takes its full size.
        if (_fullLength > 0)
        {
            var lastBit = Invariant($"'{(_fullLength * 8L) - 1}'");
            yield return Names.Write(
                "BITFIELD",
                ["'INCRBY'", "'u1'", lastBit, "'0'"],
                onlyIf: Names["short"]
            );
        }

        foreach (var write in Fields.Writes())
        {
            yield return write;
        }

        if (_change.Expiry.Kind == ExpiryKind.After)
        {
            yield return Names.Write("PEXPIRE", [Names["expiry"]]);
        }
        else if (_change.Expiry.Kind == ExpiryKind.Never)
        {
            yield return Names.Write("PERSIST", []);
        }
    }
}
