namespace BitfieldMapper.Tool;

/// <summary>
/// Draws runs of bits as letters, 64 to a row, under any number of values. A dot is a bit that no run covers.
/// </summary>
internal sealed class BitDiagram(IReadOnlyList<(long Start, long End)> runs)
{
    private const int RowBits = 64;
    private const int MaxRows = 32;
    private const string Letters = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";

    private static readonly string[] Colours = ["aqua", "yellow", "fuchsia", "lime", "red", "blue"];

    public static BitDiagram Of(RecordLayout layout) =>
        new([.. LayoutRun.AllOf(layout).Select(run => (run.Place.Offset, run.Place.End))]);

    /// <summary>The markup for a run's letter.</summary>
    public static string Key(int run) => Paint(run, Letters[run % Letters.Length]);

    /// <summary>Rows without a run or a set bit are left out.</summary>
    public void Draw(long byteCount, params (string Label, byte[] Bytes)[] values)
    {
        var rows = Enumerable
            .Range(0, (int)((byteCount + 7) / 8))
            .Select(row => (long)row * RowBits)
            .Where(start =>
                runs.Any(run => run.Start < start + RowBits && start < run.End)
                || values.Any(value => BitPacking.Read(value.Bytes, start, BitfieldType.Word) != 0)
            )
            .ToList();
        var width = values.Select(value => value.Label.Length).Append($"{byteCount * 8}".Length).Max();
        foreach (var start in rows.Take(MaxRows))
        {
            Row($"{start}", start, bit => RunAt(bit) is { } run ? Key(run) : ".");
            foreach (var (label, bytes) in values)
            {
                Row(label, start, bit =>
                    Paint(
                        RunAt(bit),
                        bit >= bytes.Length * 8L ? '-' : (char)('0' + BitPacking.Read(bytes, bit, BitfieldType.Bit))
                    )
                );
            }
        }

        Terminal.Line(rows.Count > MaxRows ? $"... and {rows.Count - MaxRows} more rows" : "");

        void Row(string label, long start, Func<long, string> cell)
        {
            var bytes = Enumerable
                .Range(0, (int)Math.Min(RowBits, (byteCount * 8) - start))
                .Select(bit => cell(start + bit))
                .Chunk(8)
                .Select(cells => string.Concat(cells));
            Terminal.Markup($"{label.PadLeft(width)}  {string.Join(' ', bytes)}");
        }
    }

    private static string Paint(int? run, char text) =>
        run is { } index ? $"[{Colours[index % Colours.Length]}]{text}[/]" : $"{text}";

    private int? RunAt(long bit) =>
        runs.Index()
            .Where(run => run.Item.Start <= bit && bit < run.Item.End)
            .Select(run => (int?)run.Index)
            .LastOrDefault();
}
