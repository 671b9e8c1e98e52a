namespace BitfieldMapper;

/// <summary>The lines of a shape's script that add one target's rows to the posting.</summary>
internal sealed class ShapeAudit(LuaWriter lua, ShapeTarget target, AuditedValue[] values)
{
    private readonly ShapeNames _names = target.Names;

    /// <summary>The variables that <see cref="ShapeValues"/> fills.</summary>
    public IEnumerable<(string Name, string Format)> Values =>
        values.Select((_, i) => (_names["rowStart", i], ShapeValues.AnyLength));

    /// <summary>
    /// Whether the script's own arithmetic does not show every value, so that it must read the
    /// range again and needs numbers.lua.
    /// </summary>
    public bool ReadsAgain => Array.Exists(values, value => HeldNumber(value) is null);

    /// <summary>Comes before the arithmetic.</summary>
    public void WriteBefore()
    {
        lua.Paragraph("The journaled numbers, as they were found.");
        foreach (var (i, value) in values.Index())
        {
            lua.Line($"local {_names["before", i]} = {NumberOf(value, _names.Found)}");
        }
    }

    /// <summary>Comes after the writes.</summary>
    public void WriteRows()
    {
        lua.Paragraph("A row for each that has changed.");
        if (ReadsAgain)
        {
            // The key may end before the last byte of a value that was only partly written.
            var padding = $"string.rep('\\0', {target.Change.Length})";
            lua.Line($"local {_names["stored"]} = {target.Read} .. {padding}");
        }

        foreach (var (i, value) in values.Index())
        {
            var (before, after) = (_names["before", i], _names["after", i]);
            var numbers = ReadsAgain ? $"{before} .. {after}" : $"cmsgpack.pack({before}, {after})";
            lua.Line($"local {after} = {NumberOf(value, _names["stored"])}");
            lua.If($"{after} ~= {before}", () =>
            {
                lua.Line($"rows[#rows + 1] = {_names["rowStart", i]}");
                lua.Line($"rows[#rows + 1] = {numbers}");
            });
        }
    }

    private string? HeldNumber(AuditedValue value) => value.Places is [var only] ? target.Fields.NumberAt(only) : null;

    private string NumberOf(AuditedValue value, string bytes)
    {
        if (!ReadsAgain)
        {
            return HeldNumber(value)!;
        }

        var places = value.Places.Select(place =>
            $"{place.Offset}, {place.Type.Width}, {(place.Type.IsSigned ? "true" : "false")}"
        );
        return $"numberIn({bytes}, {string.Join(", ", places)})";
    }
}
