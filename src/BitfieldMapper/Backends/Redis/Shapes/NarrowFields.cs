namespace BitfieldMapper;

/// <summary>Fields at known offsets, whose arithmetic the script does itself, and writes back with SETRANGE.</summary>
internal sealed class NarrowFields(Change change, List<ShapeWord> words, ShapeNames names) : ShapeFields(names)
{
    public override IEnumerable<(string Name, string Format)> Values
    {
        get
        {
            if (change.Creation is { } creation)
            {
                yield return (Names["initial"], $"c{creation.Bytes.Length}");
            }

            if (change.Bytes is { } bytes)
            {
                yield return (Names["bytes"], $"c{bytes.Length}");
            }

            foreach (var (name, _) in Enumerable.Range(0, change.Checks.Length).SelectMany(Bounds))
            {
                yield return (name, "d");
            }

            for (var i = 0; i < change.Operations.Length; i++)
            {
                yield return (Names["amount", i], "d");
                if (SplitIncrement.Of(change.Operations[i]) is not null)
                {
                    yield return (Names["amountLow", i], "d");
                }
            }
        }
    }

    /// <summary>
    /// One SET writes a whole value and its expiry, which spares a command and a question to the ACL.
    /// </summary>
    public override bool WritesExpiry => change is { Creation: not null, Expiry.Kind: ExpiryKind.After } || EndsExpiry;

    private bool EndsExpiry =>
        Names.StartsKey && change is { Requires: Presence.Loaded, Expiry.Kind: ExpiryKind.Never };

    /// <summary>Null where a field, or a chain of fields that share bytes, is too long.</summary>
    public static NarrowFields? TryCreate(Change change, ShapeNames names)
    {
        var words = new List<ShapeWord>();
        var audited = change.Audit?.Values.SelectMany(value => value.Places) ?? [];
        var operations = change.Operations.SelectMany<Operation, Operation>(operation =>
            SplitIncrement.Of(operation) is var (high, low) ? [high, low] : [operation]
        );
        var fields = change
            .Checks.Select(check => check.Bytes)
            .Concat(operations.Concat(audited).Select(operation => operation.Bytes));
        foreach (var field in fields.OrderBy(field => field.Start))
        {
            if (words is [.., var last] && field.Start < last.Bytes.End)
            {
                words[^1] = last with { Bytes = last.Bytes.Including(field) };
            }
            else
            {
                words.Add(new(names[$"word{field.Start}"], field));
            }
        }

        return words.TrueForAll(word => word.Bytes.Length <= ShapeWord.MaxBytes) ? new(change, words, names) : null;
    }

    public override void WriteValues(ShapeValues values, in Target target)
    {
        values.Append(target.Change.Creation?.Bytes);
        values.Append(target.Change.Bytes);

        // Bounds count from the type's minimum, so that the script needs no negative numbers.
        foreach (ref readonly var check in target.Change.Checks.AsSpan())
        {
            if (check.HasMin)
            {
                values.WriteNumber(check.Range.Min - check.Type.MinValue);
            }

            if (check.HasMax)
            {
                values.WriteNumber(check.Range.Max - check.Type.MinValue);
            }
        }

        // An amount is cut down to one with the same effect that a double holds exactly.
        foreach (ref readonly var operation in target.Change.Operations.AsSpan())
        {
            if (SplitIncrement.Of(operation) is var (high, low))
            {
                values.WriteNumber(high.Value);
                values.WriteNumber(low.Value);
                continue;
            }

            var size = 1L << operation.Type.Width;
            var wraps = operation.Overflow == Overflow.Wrap;
            values.WriteNumber(wraps ? operation.Value & (size - 1) : Math.Clamp(operation.Value, -size, size));
        }
    }

    public override void WriteMissing(LuaWriter lua) => lua.Line($"{Names.Found} = {Names["initial"]}");

    public override void WriteUnpacking(LuaWriter lua)
    {
        if (words.Count == 0)
        {
            return;
        }

        var (format, variables) = Layout(words, word => word.Unpacked);
        lua.Paragraph("A word is the bytes that hold a field, as a number. Its name has its first byte.");
        lua.Line($"local {variables} = struct.unpack('{format}', {Names.Found})");
        words.ForEach(word => word.WriteJoining(lua));
    }

    public override IEnumerable<string> Comparisons(int position)
    {
        var check = change.Checks[position];
        var value = WordOf(check.Bytes).Value(check.Type, check.Offset);
        return Bounds(position).Select(bound => $"{value} {bound.Comparison} {bound.Name}");
    }

    public override string AuditedNumber(int position, bool isWritten)
    {
        var place = change.Audit!.Values[position].Places[0];
        var fromMinimum = WordOf(place.Bytes).Value(place.Type, place.Offset);
        return place.Type.IsSigned ? $"{fromMinimum} - {-place.Type.MinValue}" : fromMinimum;
    }

    public override string Pack(string before, string after) => $"cmsgpack.pack({before}, {after})";

    public override void WriteArithmetic(LuaWriter lua)
    {
        foreach (var (i, operation) in change.Operations.Index())
        {
            var policy = CommandText.Policies[(int)operation.Overflow];
            var verb = CommandText.Verbs[(int)operation.Kind];
            lua.Paragraph($"OVERFLOW {policy} {verb} {operation.Type} {operation.Offset}");
            lua.Block("do", () => WriteOperation(lua, operation, i));
        }

        lua.Paragraph("The new bytes, up to the last that changes.");
        lua.Line($"local {Names.Changed} = {NewBytes()}");
    }

    public override IEnumerable<ShapeWrite> Writes()
    {
        string[] range = [Names.First, Names.Changed];
        var whole = $"{Names.Changed} .. {Names.Found}:sub(#{Names.Changed} + 1)";
        if (!WritesExpiry)
        {
            return change.Creation is { } creation
                ? [Create(whole, creation), Names.Write("SETRANGE", range, onlyIf: Names.Exists)]
                : [Names.Write("SETRANGE", range)];
        }

        var life = Names["life"];
        return
        [
            Names.Write("SET", EndsExpiry ? [whole] : [whole, "'PX'", life], onlyIf: $"not {Names.HasOtherLength}"),
            Names.Write("SETRANGE", range, onlyIf: Names.HasOtherLength),
            EndsExpiry
                ? Names.Write("PERSIST", [], onlyIf: Names.HasOtherLength)
                : Names.Write("PEXPIRE", [life], onlyIf: Names.HasOtherLength),
        ];
    }

    /// <summary>The format and the values of some words, with the untouched bytes before each.</summary>
    private static (string Format, string Values) Layout(List<ShapeWord> words, Func<ShapeWord, string> spell)
    {
        var format = ">";
        var values = new List<string>();
        long end = 0;
        foreach (var word in words)
        {
            if (word.Bytes.Start > end)
            {
                format += $"c{word.Bytes.Start - end}";
                values.Add($"{word.Name}Gap");
            }

            format += word.Format;
            values.Add(spell(word));
            end = word.Bytes.End;
        }

        return (format, string.Join(", ", values));
    }

    private void WriteOperation(LuaWriter lua, Operation operation, int position)
    {
        var amount = Names["amount", position];
        if (SplitIncrement.Of(operation) is { } split)
        {
            split.Write(lua, WordOf(split.High.Bytes), WordOf(split.Low.Bytes), amount, Names["amountLow", position]);
        }
        else
        {
            WordOf(operation.Bytes).WriteOperation(lua, operation, amount);
        }
    }

    private IEnumerable<(string Name, string Comparison)> Bounds(int position)
    {
        if (change.Checks[position].HasMin)
        {
            yield return (Names["min", position], ">=");
        }

        if (change.Checks[position].HasMax)
        {
            yield return (Names["max", position], "<=");
        }
    }

    /// <summary>The range up to its last written byte, which is as far as BITFIELD would grow the key.</summary>
    private string NewBytes()
    {
        if (change.Bytes is not null)
        {
            return Names["bytes"];
        }

        var length = change.WrittenLength;
        var written = words.FindAll(word => word.Bytes.Start < length);
        var (format, values) = Layout(written, word => word.Packed);
        var packed = $"struct.pack('{format}', {values})";
        return written[^1].Bytes.End == length ? packed : $"{packed}:sub(1, {length})";
    }

    private ShapeWord WordOf(ByteRange field) => words.First(word => field.Start < word.Bytes.End);
}
