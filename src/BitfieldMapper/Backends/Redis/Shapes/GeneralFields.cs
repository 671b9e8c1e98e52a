namespace BitfieldMapper;

/// <summary>
/// Fields of any width, whose offsets are values. Each is checked in its <see cref="Window"/>, as in plan.lua, and the
/// arithmetic is left to BITFIELD.
/// </summary>
internal sealed class GeneralFields(Change change, ShapeNames names) : ShapeFields(names)
{
    // A 32-bit server unpacks no more at once. A longer window is a high and a low number.
    private const int MaxBytesInOneNumber = 4;

    public override IEnumerable<(string Name, string Format)> Values
    {
        get
        {
            var values = new List<(string, string)>();
            if (change.Creation is not null)
            {
                values.Add((Names["runs"], ShapeValues.AnyLength));
            }

            for (var i = 0; i < change.Checks.Length; i++)
            {
                values.AddRange(ReadsApart(i) ? RangeValues("", i) : []);
                values.AddRange(NumbersOfCheck(i).Select(stem => (Names[stem, i], "d")));
            }

            for (var i = 0; i < change.Operations.Length; i++)
            {
                values.AddRange((Names["offset", i], "s"), (Names["amount", i], "s"));
            }

            for (var i = 0; i < Audited.Length; i++)
            {
                values.AddRange([.. RangeValues("Audited", i), (Names["bitAudited", i], "d")]);
            }

            return values;
        }
    }

    public override IEnumerable<string> Helpers =>
        change switch
        {
            { Audit: not null } => ["numbers.lua", "ranges.lua"],
            { Creation: not null } => ["ranges.lua"],
            _ => [],
        };

    private AuditedValue[] Audited => change.Audit?.Values ?? [];

    private string Initial => change.Creation is null ? "nil" : Names["initial"];

    public override void WriteValues(ShapeValues values, in Target target)
    {
        var (_, start, own) = target;
        if (own.Creation is { } creation)
        {
            values.WriteWithLength(creation.Runs);
        }

        for (var i = 0; i < own.Checks.Length; i++)
        {
            WriteCheck(values, target, i);
        }

        foreach (ref readonly var operation in own.Operations.AsSpan())
        {
            values.WriteText(operation.MovedBy(start).Offset);
            values.WriteText(operation.Value);
        }

        foreach (var value in own.Audit?.Values ?? [])
        {
            var place = value.Places[0];
            var window = Window.Of(place.Type, place.Offset, own.Length);
            values.WriteRange(window, start);
            values.WriteNumber(place.Offset - (window.Start * 8));
        }
    }

    public override void WriteDeclarations(LuaWriter lua)
    {
        if (change.Creation is not null)
        {
            lua.Line($"local {Initial}");
        }
    }

    public override void WriteMissing(LuaWriter lua)
    {
        var length = Window.FirstRead(change).Length;
        lua.Line($"{Initial} = expand({Names["runs"]})");
        lua.Line($"{Names.Found} = read({Names.Key}, {Names.First}, {Names.Last(length)}, {length}, {Initial})");
    }

    public override void WriteUnpacking(LuaWriter lua)
    {
        foreach (var (i, check) in change.Checks.Index())
        {
            var length = WindowOf(change, i).Length;
            var high = Names["high", i];
            var bytes = Names.Found;
            lua.Paragraph($"{check.Type}, from {length} bytes, without any bits before it.");
            if (ReadsApart(i))
            {
                bytes = Names["bytes", i];
                WriteRead(lua, bytes, i, length);
            }

            var source = change.Length == 0 ? bytes : $"{bytes}, {Names["position", i]}";
            if (length <= MaxBytesInOneNumber)
            {
                lua.Line($"local {high} = {WithoutBitsBefore($"struct.unpack('>I{length}', {source})", i)}");
                continue;
            }

            var top = Names["top", i];
            lua.Line(
                $"local {top}, {high}, {Names["low", i]} = struct.unpack('{SplitCheck.FormatFor(length)}', {source})"
            );
            lua.Line($"{high} = {WithoutBitsBefore($"({top} * 4294967296 + {high})", i)}");
        }
    }

    public override IEnumerable<string> Comparisons(int position)
    {
        return [Compare(">", "min"), Compare("<", "max")];

        string Compare(string sign, string bound)
        {
            var (high, boundHigh) = (Names["high", position], Names[bound, position]);
            return WindowOf(change, position).Length <= MaxBytesInOneNumber
                ? $"{high} {sign}= {boundHigh}"
                : $"({high} {sign} {boundHigh} or {high} == {boundHigh} and {Names["low", position]} {sign}= {Names[$"{bound}Low", position]})";
        }
    }

    public override string AuditedNumber(int position, bool isWritten)
    {
        var place = Audited[position].Places[0];
        var length = Window.Of(place.Type, place.Offset, change.Length).Length;
        var range = $"{Names["firstAudited", position]}, {Names["lastAudited", position]}, {length}";
        var bytes = $"read({Names.Key}, {range}, {(isWritten ? "nil" : Initial)})";
        return $"numberIn({bytes}, {Names["bitAudited", position]}, {place.Type.Width}, {(place.Type.IsSigned ? "true" : "false")})";
    }

    public override string Pack(string before, string after) => $"{before} .. {after}";

    public override IEnumerable<ShapeWrite> Writes()
    {
        var arguments = new List<string>();
        var overflow = Overflow.Wrap;
        foreach (var (i, operation) in change.Operations.Index())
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
        return change.Creation is { } creation ? [Create(Initial, creation), write] : [write];
    }

    private static ByteRange WindowOf(Change change, int position) =>
        Window.Of(change.Checks[position].Type, change.Checks[position].Offset, change.Length);

    /// <summary>In the order of <see cref="NumbersOfCheck"/>.</summary>
    private void WriteCheck(ShapeValues values, in Target target, int position)
    {
        ref readonly var check = ref target.Change.Checks[position];
        var window = WindowOf(target.Change, position);
        var split = new SplitCheck(check, window);
        if (ReadsApart(position))
        {
            values.WriteRange(window, target.Start);
        }

        if (change.Length > 0)
        {
            values.WriteNumber(window.Start + 1);
        }

        if (window.Length * 8 != check.Type.Width)
        {
            values.WriteNumber(split.Modulus);
        }

        var (min, max) = (split.Min, split.Max);
        values.WriteNumber(min.High);
        values.WriteNumber(max.High);
        if (window.Length > MaxBytesInOneNumber)
        {
            values.WriteNumber(min.Low);
            values.WriteNumber(max.Low);
        }
    }

    private List<string> NumbersOfCheck(int position)
    {
        List<string> stems = change.Length > 0 ? ["position"] : [];
        if (!FillsWindow(position))
        {
            stems.Add("modulus");
        }

        stems.AddRange("min", "max");
        if (WindowOf(change, position).Length > MaxBytesInOneNumber)
        {
            stems.AddRange("minLow", "maxLow");
        }

        return stems;
    }

    private (string, string)[] RangeValues(string kind, int position) =>
        [(Names[$"first{kind}", position], "s"), (Names[$"last{kind}", position], "s")];

    /// <summary>Where no bytes are replied, those found are only the first check's.</summary>
    private bool ReadsApart(int position) => change.Length == 0 && position > 0;

    private bool FillsWindow(int position) =>
        WindowOf(change, position).Length * 8 == change.Checks[position].Type.Width;

    private void WriteRead(LuaWriter lua, string bytes, int position, int length)
    {
        var range = $"{Names["first", position]}, {Names["last", position]}";
        if (change.Creation is not null)
        {
            lua.Line($"local {bytes} = read({Names.Key}, {range}, {length}, {Initial})");
            return;
        }

        // It cannot fail, because the same command has just read the same key.
        lua.Line($"local {bytes} = redis.pcall('GETRANGE', {Names.Key}, {range})");
        lua.If($"#{bytes} < {length}", $"{bytes} = {bytes} .. string.rep('\\0', {length})");
    }

    /// <summary>Half the modulus is a bias that puts negative values first.</summary>
    private string WithoutBitsBefore(string number, int position)
    {
        var check = change.Checks[position];
        if (FillsWindow(position))
        {
            var split = new SplitCheck(check, check.Bytes);
            return check.Type.IsSigned ? $"({number} + {split.Bias}) % {split.Modulus}" : number;
        }

        var modulus = Names["modulus", position];
        return check.Type.IsSigned ? $"({number} + {modulus} / 2) % {modulus}" : $"{number} % {modulus}";
    }
}
