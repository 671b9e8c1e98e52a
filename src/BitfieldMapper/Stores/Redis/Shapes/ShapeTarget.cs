using static System.FormattableString;

namespace BitfieldMapper;

/// <summary>The lines of a shape's script that read, check and write one target.</summary>
internal sealed class ShapeTarget
{
    private readonly Target _target;
    private readonly Change _change;
    private readonly string _number;
    private readonly List<ShapeWord> _words = [];

    /// <summary>
    /// The target stands for every other of its shape. None of its values reaches the script.
    /// </summary>
    public ShapeTarget(Target target, int number)
    {
        _target = target;
        _change = target.Change;
        _number = Invariant($"{number}");
        var fields = _change
            .Checks.Select(check => check.Bytes)
            .Concat(_change.Operations.Select(operation => operation.Bytes));
        foreach (var field in fields.OrderBy(field => field.Start))
        {
            if (_words is [.., var last] && field.Start < last.Bytes.End)
            {
                _words[^1] = last with { Bytes = last.Bytes.Including(field) };
            }
            else
            {
                _words.Add(new(Name("word", _words.Count), field));
            }
        }
    }

    public bool IsNarrow => _words.TrueForAll(word => word.Bytes.Length <= ShapeWord.MaxBytes);

    public bool Writes => _change.Writes;

    public bool DependsOnPresence => _change.DependsOnPresence;

    public string Exists => Name("exists");

    public IEnumerable<string> Found => _change.Length > 0 ? [Name("found")] : [];

    /// <summary>
    /// The variables that <see cref="ShapeValues"/> fills, in its order, as struct.unpack spells
    /// them.
    /// </summary>
    public IEnumerable<(string Name, string Format)> Values
    {
        get
        {
            if (_target.Start != 0)
            {
                yield return (Name("first"), "s");
                yield return (Name("last"), "s");
            }

            if (_change.Creation is { } creation)
            {
                yield return (Name("initial"), Invariant($"c{creation.Bytes.Length}"));
            }

            if (CreationExpires)
            {
                yield return (Name("life"), "s");
            }

            if (_change.Bytes is { } bytes)
            {
                yield return (Name("bytes"), Invariant($"c{bytes.Length}"));
            }

            if (_change.Expiry.Kind == ExpiryKind.After)
            {
                yield return (Name("expiry"), "s");
            }

            foreach (var (name, _) in _change.Checks.SelectMany(Bounds))
            {
                yield return (name, "d");
            }

            for (var i = 0; i < _change.Operations.Length; i++)
            {
                yield return (Name("amount", i), "d");
            }
        }
    }

    private string Key => Name("key");

    private string First => _target.Start == 0 ? "'0'" : Name("first");

    private string Last => _target.Start == 0 ? Invariant($"'{_change.Length - 1}'") : Name("last");

    private bool CreationExpires => _change.Creation?.Expiry.Kind == ExpiryKind.After;

    private string? ExpiryCommand =>
        _change.Expiry.Kind switch
        {
            ExpiryKind.After => $"'PEXPIRE', {Key}, {Name("expiry")}",
            ExpiryKind.Never => $"'PERSIST', {Key}",
            _ => null,
        };

    public IEnumerable<string> Read()
    {
        var found = Name("found");
        yield return $"local {Key} = KEYS[keys + {_number}]";
        if (_change.Length == 0)
        {
            yield break;
        }

        // An error is a table, whose length is zero, so the usual read pays for one comparison.
        yield return $"local {found}, {Exists}, {Name("short")} = call('GETRANGE', {Key}, {First}, {Last}), true, false";
        yield return Invariant($"if #{found} ~= {_change.Length} then");
        yield return $"if type({found}) == 'table' then {Fail($"{found}.err")} end";
        yield return $"{Name("short")} = true";
        if (DependsOnPresence)
        {
            yield return $"{Exists} = #{found} > 0 or redis.call('EXISTS', {Key}) == 1";
        }

        var padded = Invariant($"{found} .. string.rep('\\0', {_change.Length} - #{found})");
        yield return _change.Creation is null
            ? $"{found} = {padded}"
            : $"{found} = {Exists} and {padded} or {Name("initial")}";
        yield return "end";
        if (_words.Count > 0)
        {
            var (format, names) = Layout(_words, word => word.Unpacked);
            yield return $"local {names} = struct.unpack('{format}', {found})";
        }

        foreach (var line in _words.SelectMany(word => word.Join()))
        {
            yield return line;
        }
    }

    public IEnumerable<string> Conditions()
    {
        if (_change.Requires != Presence.Any)
        {
            yield return _change.Requires == Presence.Present ? Exists : $"not {Exists}";
        }

        var alternatives = new List<string>();
        foreach (var (i, check) in _change.Checks.Index())
        {
            var value = WordOf(check.Bytes).Value(check.Type, check.Offset);
            var tests = Bounds(check, i)
                .Select(bound => $"{value} {bound.Comparison} {bound.Name}");
            alternatives.Add(string.Join(" and ", tests.DefaultIfEmpty("true")));
            if (!check.OrNext)
            {
                yield return $"({string.Join(" or ", alternatives)})";
                alternatives.Clear();
            }
        }
    }

    /// <summary>
    /// Nothing can undo a write, so the ACL is asked about each one after the plan's first.
    /// </summary>
    public IEnumerable<string> CheckPermissions(bool isFirst)
    {
        if (!isFirst)
        {
            yield return Permit(
                _change.Creation is null
                    ? $"'SETRANGE', {Key}"
                    : $"{Exists} and 'SETRANGE' or 'SET', {Key}"
            );
        }

        if (ExpiryCommand is { } command)
        {
            yield return Permit(command);
        }

        string Permit(string command) =>
            $"if not redis.acl_check_cmd({command}) then {Fail("'NOPERM this user may not write this key so'")} end";
    }

    public IEnumerable<string> Write(bool isFirst)
    {
        foreach (var (i, operation) in _change.Operations.Index())
        {
            foreach (var line in WordOf(operation.Bytes).Apply(operation, Name("amount", i)))
            {
                yield return line;
            }
        }

        // A page that ended before the range is new, and takes its full size.
        if (_target.Key.FullLength is > 0 and var length)
        {
            yield return Invariant(
                $"if {Name("short")} then call('BITFIELD', {Key}, 'INCRBY', 'u1', '{(length * 8L) - 1}', '0') end"
            );
        }

        var call = isFirst ? "call" : "redis.call";
        var overwrite = $"reply = {call}('SETRANGE', {Key}, {First}, new)";
        yield return $"new = {NewBytes()}";
        if (_change.Creation is null)
        {
            yield return overwrite;
        }
        else
        {
            var life = CreationExpires ? $", 'PX', {Name("life")}" : "";
            yield return $"if {Exists} then {overwrite}";
            yield return $"else reply = {call}('SET', {Key}, new .. {Name("found")}:sub(#new + 1){life}) end";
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

    private IEnumerable<(string Name, string Comparison)> Bounds(Check check, int index)
    {
        if (Shapes.HasMin(check))
        {
            yield return (Name("min", index), ">=");
        }

        if (Shapes.HasMax(check))
        {
            yield return (Name("max", index), "<=");
        }
    }

    /// <summary>
    /// The range up to its last written byte, which is as far as BITFIELD would grow the key.
    /// </summary>
    private string NewBytes()
    {
        if (_change.Bytes is not null)
        {
            return Name("bytes");
        }

        var length = _change.WrittenLength;
        var written = _words.FindAll(word => word.Bytes.Start < length);
        var (format, values) = Layout(written, word => word.Packed);
        var packed = $"struct.pack('{format}', {values})";
        return written[^1].Bytes.End == length ? packed : Invariant($"{packed}:sub(1, {length})");
    }

    /// <summary>
    /// The format and the values of some words, with the untouched bytes before each.
    /// </summary>
    private static (string Format, string Values) Layout(
        List<ShapeWord> words,
        Func<ShapeWord, string> spell
    )
    {
        var format = ">";
        var values = new List<string>();
        long end = 0;
        foreach (var word in words)
        {
            if (word.Bytes.Start > end)
            {
                format += Invariant($"c{word.Bytes.Start - end}");
                values.Add($"{word.Name}gap");
            }

            format += word.Format;
            values.Add(spell(word));
            end = word.Bytes.End;
        }

        return (format, string.Join(", ", values));
    }

    private ShapeWord WordOf(ByteRange field) => _words.First(word => field.Start < word.Bytes.End);

    private string Fail(string problem) => $"problem, target = {problem}, {_number} break";

    private string Name(string stem) => stem + _number;

    private string Name(string stem, int index) => Invariant($"{stem}{_number}_{index}");
}
