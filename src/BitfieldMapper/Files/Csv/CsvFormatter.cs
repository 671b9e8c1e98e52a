using System.Buffers;
using System.Text;

namespace BitfieldMapper;

/// <summary>Writes records as rows of RFC 4180.</summary>
internal sealed class CsvFormatter(RecordTable table, IBufferWriter<byte> output)
{
    // Also the separators that a spreadsheet may be set to split at.
    private static readonly SearchValues<char> NeedQuotes = SearchValues.Create("\",;|\t\r\n");

    private readonly CsvColumn[] _columns = CsvColumn.Of(table.Layout);

    public void WriteHeader()
    {
        // Without the mark, Excel reads the file in the machine's code page.
        output.Write(Encoding.UTF8.Preamble);
        WriteRow(CsvColumn.Id, _columns.Select(column => SpreadsheetText.Protect(column.Heading)), CsvColumn.ExpiresAt);
    }

    public void Write(StoredRecord record)
    {
        var id = record.Id.TryGetInt64(out var number)
            ? SpreadsheetText.Protect(number)
            : SpreadsheetText.Protect(record.Id.ToString());
        var expiry = record.ExpiresAt is { } moment ? DateText.Spell(moment) : "";
        WriteRow(id, _columns.Select(column => Cell(column, record.Bytes.Span)), expiry);
    }

    private static string Cell(CsvColumn column, ReadOnlySpan<byte> record)
    {
        var field = column.Field;
        var bits = field.Read(record, column.Index);
        if (field.IsNull(bits))
        {
            return "";
        }

        if (field.Meaning.Spell(bits) is not { } text)
        {
            return SpreadsheetText.Protect(bits);
        }

        if (field.Meaning.Has(KindTraits.SurvivesSpreadsheets))
        {
            return text;
        }

        // A bare date, for one, would be saved in the order of the user's country.
        return field.Meaning.Has(KindTraits.Recoded)
            ? SpreadsheetText.ProtectNumber(text)
            : SpreadsheetText.Protect(text);
    }

    private void WriteRow(string id, IEnumerable<string> fields, string expiry)
    {
        WriteCell(id);
        foreach (var cell in table.Placement.GivesOwnKey ? fields.Append(expiry) : fields)
        {
            output.Write(","u8);
            WriteCell(cell);
        }

        output.Write("\r\n"u8);
    }

    private void WriteCell(string cell)
    {
        if (cell.AsSpan().ContainsAny(NeedQuotes))
        {
            cell = $"\"{cell.Replace("\"", "\"\"", StringComparison.Ordinal)}\"";
        }

        Encoding.UTF8.GetBytes(cell, output);
    }
}
