using System.Buffers;
using System.IO.Pipelines;
using System.Runtime.CompilerServices;
using System.Text;
using System.Text.Unicode;
using nietras.SeparatedValues;

namespace BitfieldMapper;

/// <summary>Cuts UTF-8 into rows of cells with their lines, from the header on.</summary>
internal static class CsvRows
{
    public static async IAsyncEnumerable<(string[] Cells, long Line, char Separator)> ReadAsync(
        Stream utf8,
        [EnumeratorCancellation] CancellationToken cancellationToken
    )
    {
        var pipe = PipeReader.Create(utf8, new(leaveOpen: true));
        var start = await AtLineAsync(1, SkipTitleAsync(pipe, cancellationToken)).ConfigureAwait(false);

        // A character for each byte, so that each cell is decoded alone and a bad one has a line.
        using var text = new StreamReader(pipe.AsStream(), Encoding.Latin1, detectEncodingFromByteOrderMarks: false);
        var options = new SepReaderOptions(new Sep(start.Separator)) { HasHeader = false, DisableColCountCheck = true };
        var line = start.Line;
        using var reader = await AtLineAsync(line, options.FromAsync(text, cancellationToken)).ConfigureAwait(false);
        while (await AtLineAsync(line, reader.MoveNextAsync(cancellationToken)).ConfigureAwait(false))
        {
            var cells = CellsOf(reader.Current, line);
            if (!Array.TrueForAll(cells, string.IsNullOrWhiteSpace))
            {
                yield return (cells, line, start.Separator);
            }

            line += 1 + LineEndsIn(reader.Current.Span);
        }
    }

    private static async ValueTask<CsvStart> SkipTitleAsync(PipeReader pipe, CancellationToken cancellationToken)
    {
        var read = await pipe.ReadAtLeastAsync(CsvStart.SearchedBytes, cancellationToken).ConfigureAwait(false);
        var start = CsvStart.Find(read.Buffer.ToArray());
        pipe.AdvanceTo(read.Buffer.GetPosition(start.Offset));
        return start;
    }

    private static async ValueTask<T> AtLineAsync<T>(long line, ValueTask<T> read)
    {
        try
        {
            return await read.ConfigureAwait(false);
        }
        catch (DecoderFallbackException error)
        {
            throw new BitfieldImportException(
                line,
                "The text is not valid UTF-16 or UTF-32, here or further on. Save the file as UTF-8.",
                error
            );
        }
        catch (NotSupportedException error)
        {
            throw new BitfieldImportException(line, "A row takes at most 16 MiB. Is a closing quote missing?", error);
        }
    }

    private static int LineEndsIn(ReadOnlySpan<char> row) => row.Count('\n') + row.Count('\r') - row.Count("\r\n");

    private static string[] CellsOf(SepReader.Row row, long line)
    {
        var cells = new string[row.ColCount];
        for (var i = 0; i < cells.Length; i++)
        {
            cells[i] = Unquote(Decode(row[i].ToString(), line), line);
        }

        return cells;
    }

    private static string Decode(string bytesAsText, long line)
    {
        if (Ascii.IsValid(bytesAsText))
        {
            return bytesAsText;
        }

        var bytes = Encoding.Latin1.GetBytes(bytesAsText);
        return Utf8.IsValid(bytes)
            ? Encoding.UTF8.GetString(bytes)
            : throw new BitfieldImportException(
                line,
                "The text is not UTF-8, and its code page is unknown. Save the file as \"CSV UTF-8\"."
            );
    }

    // Sep lets a stray quote pass, which would join several rows into one id.
    private static string Unquote(string cell, long line)
    {
        if (!cell.Contains('"', StringComparison.Ordinal))
        {
            return cell;
        }

        if (cell.Trim() is ['"', .. var inner, '"'] && inner.AsSpan().Count('"') == 2 * inner.AsSpan().Count("\"\""))
        {
            return inner.Replace("\"\"", "\"", StringComparison.Ordinal);
        }

        throw new BitfieldImportException(
            line,
            $"A quote is stray or not closed in {UserText.Quote(cell)}. Put the cell in quotes, and double those inside it."
        );
    }
}
