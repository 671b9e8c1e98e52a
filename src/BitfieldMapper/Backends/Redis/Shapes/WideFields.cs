namespace BitfieldMapper;

/// <summary>Fields that are checked as two numbers, as in plan.lua, and whose arithmetic is left to BITFIELD.</summary>
internal sealed class WideFields(Target example, ShapeNames names) : ShapeFields(names)
{
    private readonly Change _change = example.Change;

    public override IEnumerable<(string Name, string Format)> Values
    {
        get
        {
            for (var i = 0; i < _change.Checks.Length; i++)
            {
                foreach (var stem in new[] { "minHigh", "minLow", "maxHigh", "maxLow" })
                {
                    yield return (Names[stem, i], "d");
                }
            }

            for (var i = 0; i < _change.Operations.Length; i++)
            {
                yield return (Names["offset", i], "s");
                yield return (Names["amount", i], "s");
            }
        }
    }

    public override void WriteValues(ShapeValues values, in Target target)
    {
        foreach (var check in target.Change.Checks)
        {
            var split = new SplitCheck(check);
            foreach (var (high, low) in (ReadOnlySpan<(long, long)>)[split.Min, split.Max])
            {
                values.WriteNumber(high);
                values.WriteNumber(low);
            }
        }

        foreach (var operation in target.Change.Operations)
        {
            values.WriteText(operation.MovedBy(target.Start).Offset);
            values.WriteText(operation.Value);
        }
    }

    public override void WriteUnpacking(LuaWriter lua)
    {
        foreach (var (i, check) in _change.Checks.Index())
        {
            var split = new SplitCheck(check);
            var high = Names["high", i];
            var low = Names["low", i];
            lua.Paragraph($"{check.Type} {check.Offset}, as a high and a low number that each fit a double.");
            lua.Line($"local {high}, {low}");
            lua.Block("do", () =>
            {
                lua.Line("local top");
                lua.Line($"top, {high}, {low} = struct.unpack('{split.Format}', {Names.Found}, {split.Position})");
                lua.Line($"{high} = (top * 4294967296 + {high} + {split.Bias}) % {split.Modulus}");
            });
        }
    }

    public override IEnumerable<string> Comparisons(int position)
    {
        return [Compare(">", "min"), Compare("<", "max")];

        string Compare(string sign, string bound)
        {
            var high = Names["high", position];
            var boundHigh = Names[$"{bound}High", position];
            return $"({high} {sign} {boundHigh} or {high} == {boundHigh} and {Names["low", position]} {sign}= {Names[$"{bound}Low", position]})";
        }
    }

    public override IEnumerable<ShapeWrite> Writes()
    {
        var arguments = new List<string>();
        var overflow = Overflow.Wrap;
        foreach (var (i, operation) in _change.Operations.Index())
        {
            if (operation.Overflow != overflow)
            {
                overflow = operation.Overflow;
                arguments.Add($"'OVERFLOW', '{CommandText.Policies[(int)overflow]}'");
            }

            arguments.Add(
                $"'{CommandText.Verbs[(int)operation.Kind]}', '{operation.Type}', {Names["offset", i]}, {Names["amount", i]}"
            );
        }

        var write = Names.Write("BITFIELD", [.. arguments]);
        return _change.Creation is { } creation ? [Create(Names.Found, creation), write] : [write];
    }
}
