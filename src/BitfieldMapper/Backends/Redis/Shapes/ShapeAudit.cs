namespace BitfieldMapper;

/// <summary>The lines of a shape's script that add one target's rows to the posting.</summary>
internal sealed class ShapeAudit(LuaWriter lua, ShapeTarget target, AuditedValue[] values)
{
    private readonly ShapeNames _names = target.Names;

    /// <summary>The variables that <see cref="ShapeValues"/> fills.</summary>
    public IEnumerable<(string Name, string Format)> Values =>
        values.Select((_, i) => (_names["rowStart", i], ShapeValues.AnyLength));

    /// <summary>Comes before the arithmetic.</summary>
    public void WriteBefore()
    {
        lua.Paragraph("The journaled numbers, as they were found.");
        for (var i = 0; i < values.Length; i++)
        {
            lua.Line($"local {_names["before", i]} = {target.Fields.AuditedNumber(i, isWritten: false)}");
        }
    }

    /// <summary>Comes after the writes.</summary>
    public void WriteRows()
    {
        lua.Paragraph("A row for each that has changed.");
        for (var i = 0; i < values.Length; i++)
        {
            var (before, after) = (_names["before", i], _names["after", i]);
            var rowStart = _names["rowStart", i];
            lua.Line($"local {after} = {target.Fields.AuditedNumber(i, isWritten: true)}");
            lua.If($"{after} ~= {before}", () =>
            {
                lua.Line($"rows[#rows + 1] = {rowStart}");
                lua.Line($"rows[#rows + 1] = {target.Fields.Pack(before, after)}");
            });
        }
    }
}
