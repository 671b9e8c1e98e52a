using System.CommandLine;
using System.Globalization;
using System.Text.Json;

namespace BitfieldMapper.Tool;

internal static class HistoryCommand
{
    private static readonly Argument<string> Record = Invocation.RecordArgument();
    private static readonly Argument<string> Id = IdArgument.Create();

    public static Command Create() =>
        Invocation.Attach(
            new("history", "Show a record's changes in the journal, newest first.")
            {
                Record,
                Id,
                SinceOption.Option,
                LimitOption.Changes.Option,
                PartOption.Option,
            },
            RunAsync
        );

    private static async Task<int> RunAsync(Invocation invocation)
    {
        var cancellationToken = invocation.CancellationToken;
        var limit = LimitOption.Changes.For(invocation);
        var since = SinceOption.For(invocation);
        var table = await invocation.OpenTableAsync(Record);
        var id = (RecordId)invocation.Arguments.GetRequiredValue(Id);
        _ = IdArgument.Locate(table, id);

        // One more than is shown tells whether the list is whole.
        var found = await new RecordHistory(table, id)
            .ReadAsync(since ?? DateTimeOffset.MinValue, cancellationToken)
            .Take(limit + 1)
            .ToListAsync(cancellationToken);
        var shown = found.Take(limit);
        if (invocation.Json)
        {
            PrintJson(table.Layout, shown);
        }
        else if (found is [])
        {
            Terminal.Line(WhyNone(table.Layout, since));
        }
        else
        {
            Terminal.Table(
                ["Time", "Field", "Before", "After", "Note"],
                shown.Select(change => Row(table.Layout, change))
            );
        }

        if (found.Count > limit)
        {
            Terminal.Warn($"There are more changes than these {limit:N0}. Raise --limit to see older ones.");
        }

        return ExitCode.Success;
    }

    private static string WhyNone(RecordLayout layout, DateTimeOffset? since)
    {
        if (!layout.IsJournaled)
        {
            return $"No changes: this layout of {layout.Name} has no journaled field. Mark one with [Journaled] to keep its changes from then on.";
        }

        var when = since is { } moment ? $" since {DateText.Spell(moment)}" : "";
        return $"The journal has no changes of that record{when}. A trim may have removed some.";
    }

    // A removed field is shown as its stored number, unless that would pass for another value.
    private static FieldLayout? FieldOf(RecordLayout layout, BitfieldChange change) =>
        layout
            .Fields.Concat(layout.Retired.Where(field => field.Meaning.Has(KindTraits.Recoded)))
            .FirstOrDefault(field => field.Name == change.Field);

    private static string[] Row(RecordLayout layout, BitfieldChange change)
    {
        var field = FieldOf(layout, change);
        string[] cells =
        [
            DateText.Spell(change.At),
            FieldText.Name(change.Field, change.Index, field),
            Show(change.Before),
            Show(change.After),
            change.Note ?? "",
        ];
        return Array.ConvertAll(cells, Terminal.Plain);

        // A count is shown as it stood at the change.
        string Show(long bits) =>
            field is null
                ? bits.ToString(CultureInfo.InvariantCulture)
                : FieldText.Element(field, bits, change.At.ToUnixTimeMilliseconds());
    }

    private static void PrintJson(RecordLayout layout, IEnumerable<BitfieldChange> changes) =>
        Terminal.Json(json =>
        {
            json.WriteStartArray();
            foreach (var change in changes)
            {
                Write(json, FieldOf(layout, change), change);
            }

            json.WriteEndArray();
        });

    private static void Write(Utf8JsonWriter json, FieldLayout? field, BitfieldChange change)
    {
        json.WriteStartObject();
        json.WriteString("id", change.Id);
        json.WriteString("at", DateText.Spell(change.At));
        json.WriteString("record", change.Record);
        json.WriteString("keyPattern", change.KeyPattern);
        json.WriteString("recordId", change.RecordId.ToString());
        json.WriteString("field", change.Field);
        json.WriteNumberOrNull("index", change.Index);
        json.WriteNumber("before", field, change.Before);
        json.WriteNumber("after", field, change.After);
        json.WriteString("note", change.Note);
        json.WriteEndObject();
    }
}
