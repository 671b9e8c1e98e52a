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

    private string? ExpiryCommand =>
        _change.Expiry.Kind switch
        {
            ExpiryKind.After => $"'PEXPIRE', {Names.Key}, {Names["expiry"]}",
            ExpiryKind.Never => $"'PERSIST', {Names.Key}",
            _ => null,
        };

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
        yield return $"if type({found}) == 'table' then {Fail($"{found}.err")} end";
        yield return $"{Names["short"]} = true";
        if (_change.DependsOnPresence)
        {
            yield return $"{Names.Exists} = #{found} > 0 or redis.call('EXISTS', {Names.Key}) == 1";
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

    /// <summary>
    /// Nothing can undo a write, so the ACL is asked about each one that may not be the plan's
    /// first.
    /// </summary>
    public IEnumerable<string> CheckPermissions(bool isFirst)
    {
        var mayCreate = _change.Creation is not null;
        if (!isFirst || mayCreate)
        {
            yield return Permit(
                $"'{Fields.Command}', {Names.Key}",
                unless: isFirst ? Names.Exists : "false"
            );
        }

        if (!isFirst && mayCreate)
        {
            yield return Permit($"'SET', {Names.Key}", unless: Names.Exists);
        }

        if (ExpiryCommand is { } command)
        {
            yield return Permit(command, unless: "false");
        }
    }

    public string Permit(string command, string unless) =>
        $"if not ({unless} or redis.acl_check_cmd({command})) then {Fail("'NOPERM this user may not make one of the writes'")} end";

    public IEnumerable<string> Write(bool isFirst)
    {
        // A page that ended before the range is new, and takes its full size.
        if (_fullLength > 0)
        {
            yield return Invariant(
                $"if {Names["short"]} then call('BITFIELD', {Names.Key}, 'INCRBY', 'u1', '{(_fullLength * 8L) - 1}', '0') end"
            );
        }

        foreach (var line in Fields.Write(isFirst ? "call" : "redis.call"))
        {
            yield return line;
        }

        if (isFirst)
        {
            yield return $"if type(reply) == 'table' and reply.err then {Fail("reply.err")} end";
        }

        if (ExpiryCommand is { } command)
        {
            yield return $"redis.call({command})";
        }
    }

    public string Fail(string problem) =>
        Invariant($"problem, target = {problem}, {Names.Number} break");
}
