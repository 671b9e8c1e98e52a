using System.Runtime.CompilerServices;
using System.Text.RegularExpressions;

namespace BitfieldMapper;

/// <summary>Reads the rows of a CSV file as records of a layout.</summary>
internal sealed partial class CsvParser(RecordTable table)
{
    private CsvHeader? _header;
    private DecimalMark? _mark;

    public async IAsyncEnumerable<(StoredRecord Record, long Line)> ReadAsync(
        Stream utf8,
        [EnumeratorCancellation] CancellationToken cancellationToken
    )
    {
        await foreach (var (cells, line, separator) in CsvRows.ReadAsync(utf8, cancellationToken).ConfigureAwait(false))
        {
            _mark ??= new(separator);
            if (Parse(cells, line) is { } record)
            {
                yield return (record, line);
            }
        }
    }

    private static void RequireShape(CsvHeader header, string[] cells)
    {
        if (cells.Length < header.Width)
        {
            throw new FormatException(
                $"The row has {cells.Length} cells, and the header has {header.Width}. Is the file cut short?"
            );
        }

        for (var i = 0; i < cells.Length; i++)
        {
            if (!header.Named.Contains(i) && !string.IsNullOrWhiteSpace(cells[i]))
            {
                throw new FormatException(
                    $"Cell {i + 1} holds {UserText.Quote(cells[i])}, but its column has no name in the header."
                );
            }
        }
    }

    [GeneratedRegex(@"^\s*-?[0-9]+[.,]0+\s*$")]
    private static partial Regex IntegerWithDecimals();

    /// <summary>Null for the header.</summary>
    private StoredRecord? Parse(string[] cells, long line)
    {
        try
        {
            if (_header is not null)
            {
                return ReadRecord(_header, cells);
            }

            _header = new(table.Layout, cells);
            return null;
        }
        catch (Exception error) when (error is FormatException or ArgumentException)
        {
            throw new BitfieldImportException(line, ErrorText.Of(error), error);
        }
    }

    private StoredRecord ReadRecord(CsvHeader header, string[] cells)
    {
        RequireShape(header, cells);
        var id = ReadId(cells[header.Id]);
        var bytes = new byte[table.Layout.Size];
        foreach (var (column, position) in header.Fields)
        {
            column.Field.Write(bytes, column.Index, ReadBits(cells[position], column.Field));
        }

        return new(id, bytes, header.ExpiresAt is { } at ? ReadExpiry(cells[at]) : null);
    }

    private RecordId ReadId(string cell)
    {
        SpreadsheetText.RequireAllDigits(cell, "The id");
        var id = FieldValues.Id(SpreadsheetText.Unprotect(cell), table.Layout.Ids);
        table.Placement.Check(id);
        if (IntegerWithDecimals().IsMatch(cell))
        {
            throw new FormatException(
                $"The id {UserText.Quote(cell)} may be an integer that gained decimals. Remove them, or put an apostrophe in front to keep it as text."
            );
        }

        return id;
    }

    private long ReadBits(string cell, FieldLayout field)
    {
        var record = table.Layout.Name;
        var text = SpreadsheetText.Unprotect(cell).Trim();
        var ascii = NumberText.InAscii(text);
        if (!SpreadsheetText.ShowsEveryDigit(ascii, field.Rules.Scale))
        {
            SpreadsheetText.RequireAllDigits(ascii, field.Name);
        }

        if (field.Rules.Scale > 0)
        {
            return FieldValues.Parse(_mark!.Settle(ascii, record, field), record, field);
        }

        // A date is a number only outside the calendar; elsewhere it may be a spreadsheet's own
        // count of days.
        if (
            field.Meaning.ParseNumber(text) is { } number
            && field.Type.Holds(number)
            && field.Meaning.Spell((long)number) is null
        )
        {
            return FieldValues.Checked(number, record, field);
        }

        return FieldValues.Parse(text, record, field);
    }

    private DateTimeOffset? ReadExpiry(string cell)
    {
        var text = SpreadsheetText.Unprotect(cell);
        if (FieldValues.SpellsNull(text))
        {
            return null;
        }

        return table.Placement.GivesOwnKey
            ? FieldValues.Time(text, CsvColumn.ExpiresAt)
            : throw new FormatException(
                $"{table.Layout.Name} is packed, so its records cannot expire. Remove {CsvColumn.ExpiresAt}."
            );
    }
}
