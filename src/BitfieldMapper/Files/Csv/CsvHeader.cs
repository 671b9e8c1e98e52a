namespace BitfieldMapper;

/// <summary>Which cell of a row holds what. A bad header is a <see cref="FormatException"/>.</summary>
internal sealed class CsvHeader
{
    public CsvHeader(RecordLayout layout, string[] cells)
    {
        var columns = CsvColumn.Of(layout);
        string[] names = [CsvColumn.Id, CsvColumn.ExpiresAt, .. columns.Select(column => column.Name)];
        var numbered = columns
            .Where(column => column.NumberedName != column.Name)
            .Select(column => (Written: column.NumberedName, column.Name));
        var known = names
            .Select(name => (Written: name, Name: name))
            .Concat(numbered)
            .ToLookup(pair => pair.Written, pair => pair.Name, StringComparer.OrdinalIgnoreCase);
        var positions = new Dictionary<string, int>();
        for (var position = 0; position < cells.Length; position++)
        {
            if (string.IsNullOrWhiteSpace(cells[position]))
            {
                continue;
            }

            var name = Find(cells[position], known)
                ?? throw new FormatException(
                    $"{layout.Name} has no column {UserText.Quote(cells[position])}. Its columns are {UserText.Quote(string.Join(", ", names))}."
                );
            if (!positions.TryAdd(name, position))
            {
                throw new FormatException($"The column {name} is given twice.");
            }
        }

        Id = PositionOf(CsvColumn.Id);
        ExpiresAt = positions.TryGetValue(CsvColumn.ExpiresAt, out var expiry) ? expiry : null;
        Fields = Array.ConvertAll(columns, column => (column, PositionOf(column.Name)));
        Named = [.. positions.Values];
        Width = Named.Max() + 1;

        int PositionOf(string name) =>
            positions.TryGetValue(name, out var position)
                ? position
                : throw new FormatException($"The column {name} is missing.");
    }

    public int Id { get; }

    public int? ExpiresAt { get; }

    public (CsvColumn Column, int Position)[] Fields { get; }

    public HashSet<int> Named { get; }

    /// <summary>The cells up to the last one with a name.</summary>
    public int Width { get; }

    // Another letter case will do, unless two columns differ only in that.
    private static string? Find(string cell, ILookup<string, string> known)
    {
        var name = SpreadsheetText.Unprotect(cell);
        if (name.EndsWith(ConvertedKind.RawMark, StringComparison.OrdinalIgnoreCase))
        {
            name = name[..^ConvertedKind.RawMark.Length];
        }

        var matches = known[name].ToList();
        return matches is [var only] ? only : matches.Find(match => match == name);
    }
}
