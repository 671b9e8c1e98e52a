using System.CommandLine;
using System.Text.Json;

namespace BitfieldMapper.Tool;

internal static class StatsCommand
{
    private const int BarWidth = 20;

    private static readonly Argument<string> Record = Invocation.RecordArgument();

    public static Command Create() =>
        Invocation.Attach(
            new("stats", "Show the count, the memory, and how each field's values are spread.")
            {
                Record,
                PartOption.Option,
            },
            RunAsync
        );

    private static async Task<int> RunAsync(Invocation invocation)
    {
        var table = await invocation.OpenTableAsync(Record);
        var strays = new StrayKeys(table);
        var statistics = new TableStatistics(table);
        await statistics.ReadAsync(strays, invocation.CancellationToken);
        var memory = await statistics.MeasureMemoryAsync(await invocation.OpenDatabaseAsync());
        if (invocation.Json)
        {
            Terminal.Json(json => Write(json, statistics, memory));
        }
        else
        {
            Print(statistics, memory);
            MoveText.PrintStages(table.Layout);
        }

        strays.Warn();
        return ExitCode.Success;
    }

    private static void Print(TableStatistics statistics, long? memory)
    {
        var about = statistics.IsSampled ? "about " : "";
        var bytes = memory is null ? "unknown, because the server refuses MEMORY USAGE" : $"{about}{memory:N0} bytes";
        Terminal.Line($"Records: {statistics.Records:N0}. Keys: {statistics.Keys:N0}. Redis memory: {bytes}.");
        foreach (var spread in statistics.Fields)
        {
            Terminal.Line();
            Print(spread);
        }
    }

    private static void Print(FieldStatistics spread)
    {
        var field = spread.Field;
        if (!spread.HasValues)
        {
            Terminal.Line($"{field.Name}: no values");
            return;
        }

        var limit = spread.IsOldLimit ? "old limit" : "limit";
        var nearness = spread.PercentOfLimit is { } percent ? $", at {percent}% of its {limit}" : "";
        Terminal.Line($"{field.Name}: {Range(spread.Min, spread.Max)}{nearness}");
        if (field.Move is not null)
        {
            var both = spread.InBothPlaces > 0 ? $" In both places: {spread.InBothPlaces:N0}." : "";
            Terminal.Line($"  Values not moved yet: {spread.NotMoved:N0}.{both}");
        }

        var buckets = spread.Histogram().ToList();
        var tallest = Math.Max(1, buckets.Max(bucket => bucket.Count));
        var width = buckets.Max(bucket => Range(bucket.From, bucket.To).Length);
        foreach (var (from, to, count) in buckets)
        {
            var bar = new string('#', (int)Math.Ceiling((double)BarWidth * count / tallest));
            Terminal.Line($"  {Range(from, to).PadRight(width)}  {bar, -BarWidth}  {count:N0}");
        }

        string Range(long from, long to)
        {
            if (from == to)
            {
                return field.Meaning.Show(from);
            }

            // Names would suggest an order that they do not have.
            return field.Meaning.Has(KindTraits.Names)
                ? $"{field.InUnits(from)} to {field.InUnits(to)}"
                : $"{field.Meaning.Show(from)} to {field.Meaning.Show(to)}";
        }
    }

    private static void Write(Utf8JsonWriter json, TableStatistics statistics, long? memory)
    {
        json.WriteStartObject();
        json.WriteNumber("records", statistics.Records);
        json.WriteNumber("keys", statistics.Keys);
        if (memory is { } bytes)
        {
            json.WriteNumber("memoryBytes", bytes);
        }

        json.WriteStartObject("fields");
        foreach (var spread in statistics.Fields)
        {
            Write(json, spread);
        }

        json.WriteEndObject();
        json.WriteEndObject();
    }

    private static void Write(Utf8JsonWriter json, FieldStatistics spread)
    {
        json.WriteStartObject(spread.Field.Name);
        if (spread.HasValues)
        {
            json.WriteNumber("min", spread.Field, spread.Min);
            json.WriteNumber("max", spread.Field, spread.Max);
        }

        if (spread.PercentOfLimit is { } percent)
        {
            json.WriteNumber("percentOfLimit", percent);
        }

        if (spread.Field.Move is { } move)
        {
            json.WriteStartObject("move");
            json.WriteNumber("deploy", move.HasStarted ? 2 : 1);
            json.WriteNumber("notMoved", spread.NotMoved);
            json.WriteNumber("inBothPlaces", spread.InBothPlaces);
            json.WriteEndObject();
        }

        json.WriteStartArray("histogram");
        foreach (var (from, to, count) in spread.Histogram())
        {
            json.WriteStartObject();
            json.WriteNumber("from", spread.Field, from);
            json.WriteNumber("to", spread.Field, to);
            json.WriteNumber("count", count);
            json.WriteEndObject();
        }

        json.WriteEndArray();
        json.WriteEndObject();
    }
}
