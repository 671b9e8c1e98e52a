namespace BitfieldMapper.Tool;

/// <summary>What a finish did, and what to do next.</summary>
/// <param name="Layout">The recorded layout, as it was before.</param>
/// <param name="Finished">The fields whose moves are now recorded as done.</param>
/// <param name="Moved">The records that it moved; null where that is not known.</param>
/// <param name="Conflicts">The records with a value in both places.</param>
internal sealed record FinishReport(
    RecordLayout Layout,
    FieldLayout[] Finished,
    long? Moved,
    BitfieldMigrationException? Conflicts = null
)
{
    private IEnumerable<FieldLayout> Unfinished => Layout.MovingFields.Except(Finished);

    public void Print()
    {
        if (Conflicts is not null)
        {
            PrintConflicts(Conflicts);
            return;
        }

        if (!Layout.HasMoves)
        {
            Terminal.Line($"No field of {Layout.Name} is moving. A build that still has MovedFrom may drop it.");
            return;
        }

        Terminal.Line(
            Finished is []
                ? "Nothing was moved, because no build with MovedFrom has started since the last one with MovingTo."
                : $"{Summary.Records(Moved!.Value)} moved."
        );
        foreach (var field in Finished)
        {
            Terminal.Line($"{field.Name} has finished its move.");
            Terminal.Line("  Next: whenever it suits, deploy the build without MovedFrom.");
        }

        foreach (var field in Unfinished)
        {
            MoveText.PrintStage(field);
        }
    }

    public void PrintJson() =>
        Terminal.Json(json =>
        {
            json.WriteStartObject();
            if (Moved is { } moved)
            {
                json.WriteNumber("moved", moved);
            }

            WriteAll("finished", Finished.Select(field => field.Name));
            WriteAll("unfinished", Unfinished.Select(field => field.Name));
            json.WriteNumber("inBothPlaces", Conflicts?.Count ?? 0);
            WriteAll("ids", Conflicts?.Ids.Select(id => id.ToString()) ?? []);
            json.WriteEndObject();

            void WriteAll(string name, IEnumerable<string> texts)
            {
                json.WriteStartArray(name);
                foreach (var text in texts)
                {
                    json.WriteStringValue(text);
                }

                json.WriteEndArray();
            }
        });

    private static void PrintConflicts(BitfieldMigrationException conflicts)
    {
        var lines = conflicts.Message.Split('\n');
        Array.ForEach(lines, Terminal.Line);
        if (conflicts.Count - (lines.Length - 1) is > 0 and var more)
        {
            Terminal.Line($"... and {more:N0} more. With --json, it lists up to 1,000 ids.");
        }

        Terminal.Line("The other records were moved. Set each value with 'bitfield update', and run this again.");
    }
}
