using System.Text;

namespace BitfieldMapper;

/// <summary>Where a file's header is, below any title, and what separates its cells.</summary>
/// <param name="Offset">The bytes before the header.</param>
/// <param name="Line">The header's line.</param>
/// <param name="Separator">What stands between cells.</param>
internal sealed record CsvStart(int Offset, long Line, char Separator)
{
    public const int SearchedBytes = 256 * 1024;

    private const string Separators = ",;\t|";

    /// <summary>The header is the first line with a cell "id" beside another.</summary>
    public static CsvStart Find(ReadOnlySpan<byte> utf8)
    {
        var offset = utf8.StartsWith(Encoding.UTF8.Preamble) ? Encoding.UTF8.Preamble.Length : 0;
        var above = new List<string>();
        while (offset < utf8.Length)
        {
            var rest = utf8[offset..];
            var length = rest.IndexOfAny("\r\n"u8) is >= 0 and var end ? end : rest.Length;
            var line = Encoding.UTF8.GetString(rest[..length]);
            foreach (var separator in Separators)
            {
                var cells = FilledCells(line, separator);
                if (cells.Length > 1 && cells.Contains(CsvColumn.Id, StringComparer.OrdinalIgnoreCase))
                {
                    RequireNoRecord(above, separator, cells.Length);
                    return new(offset, above.Count + 1, separator);
                }
            }

            above.Add(line);
            offset += length + (rest[length..].StartsWith("\r\n"u8) ? 2 : 1);
        }

        throw new BitfieldImportException(
            1,
            "No header was found. A CSV file needs a row with \"id\" and the fields' names, between commas, semicolons or tabs."
        );
    }

    private static string[] FilledCells(string line, char separator) =>
        line.Replace("\"", "", StringComparison.Ordinal)
            .Split(separator, StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);

    // Sorting a sheet can move the header down, and the records above it must not pass as a title.
    private static void RequireNoRecord(List<string> above, char separator, int columns)
    {
        var index = above.FindIndex(line =>
            FilledCells(line, separator) is { Length: > 1 } cells
            && cells.Skip(1).Any(IsValue)
            && cells.Length * 3 >= columns
        );
        if (index >= 0)
        {
            throw new BitfieldImportException(
                index + 1,
                $"This looks like a record, but the header is below it, on line {above.Count + 1}. Move the header to the top."
            );
        }
    }

    private static bool IsValue(string cell) => !char.IsLetter(cell[0]) || bool.TryParse(cell, out _);
}
