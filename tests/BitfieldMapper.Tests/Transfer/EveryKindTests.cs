using System.Text;

namespace BitfieldMapper.Tests;

/// <summary>Walks <see cref="FieldKind"/>, so a kind without a sample here fails.</summary>
public class EveryKindTests
{
    private static readonly Dictionary<FieldKind, Sample> Samples = new()
    {
        [FieldKind.Number] = new(Format: 1, Bits: 5, Json: "5", Csv: "5", Shown: "5"),
        [FieldKind.Boolean] = new(1, 1, "true", "true", "true"),
        [FieldKind.Enum] = new(1, 2, "2", "2", "B (2)"),
        [FieldKind.Flags] = new(1, 3, "3", "3", "A | B (3)"),
        [FieldKind.Date] = new(1, 31, "\"1970-02-01\"", "'1970-02-01", "1970-02-01"),
        [FieldKind.Timestamp] = new(1, 61, "\"1970-01-01T00:01:01Z\"", "1970-01-01T00:01:01Z", "1970-01-01T00:01:01Z"),
        [FieldKind.Converted] = new(1, 5, "5", "5", "5 (raw)"),
        [FieldKind.Duration] = new(2, 1500, "1500", "1500", "1500 ms"),
        [FieldKind.Refilling] = new(
            2,
            2000,
            "\"1970-01-01T00:00:02.000Z\"",
            "1970-01-01T00:00:02.000Z",
            "3 of 5, full at 1970-01-01T00:00:02.000Z"
        )
        {
            Rules = new() { Max = 5, RefillMilliseconds = 1000 },
        },
        [FieldKind.Resetting] = new(2, (1L << 32) + 2, "\"2 since 1970-01-02\"", "2 since 1970-01-02", "2 of 5")
        {
            Rules = new() { Max = 5, ResetPeriod = ResetPeriod.Day },
        },
    };

    private static readonly FieldKind[] PlainNumbers =
    [
        FieldKind.Number,
        FieldKind.Boolean,
        FieldKind.Enum,
        FieldKind.Flags,
    ];

    public static TheoryData<FieldKind> Kinds => [.. Enum.GetValues<FieldKind>()];

    [Theory]
    [MemberData(nameof(Kinds))]
    public void A_kind_is_recorded_in_the_first_format_that_has_it(FieldKind kind)
    {
        var json = LayoutOf(kind).ToJson();

        Assert.Contains($"\"formatVersion\": {Samples[kind].Format},", json);
        Assert.Equal(kind, Layouts.FromJson(json).Fields[0].Kind);
    }

    // The builds that read a released format would fail on a kind that it did not have.
    [Theory]
    [InlineData(1, "Number Boolean Enum Flags Date Timestamp Converted")]
    [InlineData(2, "Duration Refilling Resetting")]
    public void A_released_format_gains_no_kind(int format, string kinds) =>
        Assert.Equal(
            kinds,
            string.Join(
                ' ',
                Enum.GetValues<FieldKind>().Where(kind => LayoutOf(kind).Fields[0].Meaning.FormatVersion == format)
            )
        );

    [Theory]
    [MemberData(nameof(Kinds))]
    public async Task Every_small_stored_number_survives_an_export_and_an_import(FieldKind kind)
    {
        var layout = LayoutOf(kind);
        var field = layout.Fields[0];
        long[] numbers = [.. Enumerable.Range(0, 300).Select(n => (long)n).Where(field.Bounds.Contains)];
        var source = new RecordTable(new InMemoryBitfieldStore(), layout);
        foreach (var number in numbers)
        {
            await source.Backend.ExecuteAsync(source.Locate(number).Key, field.Set(0, number), default);
        }

        foreach (var format in Enum.GetValues<TransferFormat>())
        {
            using var export = new MemoryStream();
            await Exporter.RunAsync(source, export, format, unreadableKey: null, progress: null, default);
            export.Position = 0;
            var copy = new RecordTable(new InMemoryBitfieldStore(), layout);
            await new Importer(copy, export, format).RunAsync(progress: null, default);
            foreach (var number in numbers)
            {
                Assert.Equal(number, field.Read(await copy.ReadAsync(number, default), 0));
            }
        }
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public void A_change_of_kind_is_safe_only_among_plain_numbers(FieldKind kind)
    {
        foreach (var other in Samples.Keys.Except([kind]))
        {
            var isSafe = PlainNumbers.Contains(kind) && PlainNumbers.Contains(other);
            var changes = Layouts.Compare(LayoutOf(other), LayoutOf(kind));
            Assert.Equal(!isSafe, changes.Any(change => change.IsBreaking));
        }
    }

    [Theory]
    [MemberData(nameof(Kinds))]
    public async Task A_value_is_imported_shown_and_exported(FieldKind kind)
    {
        var layout = LayoutOf(kind);
        var field = layout.Fields[0];
        var sample = Samples[kind];
        var json = $$$"""{"id":"1","fields":{"A":{{{sample.Json}}}}}""";
        foreach (
            var (format, text, ending) in new[]
            {
                (TransferFormat.JsonLines, json, $"{json}\n"),
                (TransferFormat.Csv, $"id,A\n1,{sample.Csv}", $"\n1,{sample.Csv},\r\n"),
            }
        )
        {
            var table = new RecordTable(new InMemoryBitfieldStore(), layout);
            using var source = new MemoryStream(Encoding.UTF8.GetBytes(text));
            await new Importer(table, source, format).RunAsync(progress: null, default);
            Assert.Equal(sample.Bits, field.Read(await table.ReadAsync(1, default), 0));

            using var export = new MemoryStream();
            await Exporter.RunAsync(table, export, format, unreadableKey: null, progress: null, default);
            Assert.EndsWith(ending, Encoding.UTF8.GetString(export.ToArray()));
        }

        Assert.Equal(sample.Shown, field.Meaning.ShowAt(sample.Bits, now: 0));
    }

    private static RecordLayout LayoutOf(FieldKind kind)
    {
        var field = new FieldLayout("A", "u48", 0, Overflow.Fail, kind, enumValues: [new("A", 1), new("B", 2)]);
        return new("Cup", "cup:{id}", 6, null, field.With(Assert.Contains(kind, Samples).Rules));
    }

    private sealed record Sample(int Format, long Bits, string Json, string Csv, string Shown)
    {
        public FieldRules Rules { get; init; } = new();
    }
}
