namespace BitfieldMapper;

/// <summary>Whether one file writes a point or a comma before its decimals, as far as it has shown.</summary>
internal sealed class DecimalMark(char separator)
{
    private char? _mark;
    private string? _example;

    /// <summary>A cell's number, in a spelling that has one meaning. Throws where the file leaves a doubt.</summary>
    public string Settle(string text, string record, FieldLayout field)
    {
        if (DecimalText.MarkOf(text) is not { } mark)
        {
            return text;
        }

        // An export has commas between its cells, and points in its numbers. Nobody writes three
        // decimals for a field that keeps fewer.
        var expected = _mark ?? (separator == ',' ? '.' : null);
        if (DecimalText.IsAmbiguous(text) && (mark != expected || field.Rules.Scale < 3))
        {
            throw DecimalText.Doubt(text, _mark ?? mark, record, field);
        }

        _mark ??= mark;
        _example ??= text;
        return mark == _mark
            ? DecimalText.AsDecimal(text)
            : throw new FormatException(
                $"{record}.{field.Name} is {UserText.Quote(text)}, but an earlier number is {UserText.Quote(_example)}. Use one decimal mark throughout the file."
            );
    }
}
