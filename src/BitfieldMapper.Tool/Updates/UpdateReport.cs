namespace BitfieldMapper.Tool;

/// <summary>What an update did, or would do, at a Unix millisecond.</summary>
internal sealed record UpdateReport(Refuser? RefusedBy, byte[] Before, byte[] After, long Time)
{
    /// <summary>Whether its token had been used, so that this is the first run's result.</summary>
    public bool IsReplay { get; init; }

    /// <summary>Makes the steps to a copy of a record. Null where they need a value that is in both places.</summary>
    public static UpdateReport? Preview(Step[] steps, byte[] found, bool exists, long now)
    {
        byte[] changed = [.. found];
        if (!Mover.TryMoveIn(changed, steps))
        {
            return null;
        }

        var refusedBy = StepCompiler.Replay(MovingSteps.Follow(steps, found), changed, now, exists);
        return new(refusedBy, found, refusedBy is null ? changed : found, now);
    }

    public void PrintJson(RecordLayout layout, bool isDryRun) =>
        Terminal.Json(json =>
        {
            json.WriteStartObject();
            json.WriteBoolean("applied", RefusedBy is null && !isDryRun);
            json.WriteBoolean("replayed", IsReplay);
            json.WriteString("refusedBy", RefusedBy?.Name);
            json.WriteNumberOrNull("refusedIndex", RefusedBy?.Index);
            WriteRecord("before", Before);
            WriteRecord("after", After);
            json.WriteEndObject();

            void WriteRecord(string name, byte[] record)
            {
                json.WriteStartObject(name);
                foreach (var field in layout.Fields)
                {
                    json.WritePropertyName(field.Name);
                    Exporter.WriteField(json, field, record);
                }

                json.WriteEndObject();
            }
        });

    /// <summary>Shows the fields that the steps name.</summary>
    public void Print(Step[] steps, bool isDryRun)
    {
        PrintResult(steps, isDryRun);
        if (IsReplay)
        {
            // Scripts can rely on a repeat's standard output being the first run's.
            Terminal.Warn("The token was used before, and this is the result of that run. This run changed nothing.");
        }
    }

    private void PrintResult(Step[] steps, bool isDryRun)
    {
        if (RefusedBy == Refuser.MissingRecord)
        {
            Terminal.Line("Refused: no record has that id. Nothing was changed. Pass --create to make one.");
            return;
        }

        var rows = steps
            .Where(step => step.Field is not null)
            .Select(step => new FieldName(step.Field!, step.Index))
            .Distinct()
            .Select(name => new[] { Terminal.Plain($"{name}"), Cell(name, Before), Cell(name, After) });
        Terminal.Table(["Field", "Before", "After"], rows);
        if (RefusedBy is not null)
        {
            var field = Array.Find(steps, step => step.Field?.Name == RefusedBy.Name).Field;
            Terminal.Line(
                $"Refused by {FieldText.Name(RefusedBy.Name, RefusedBy.Index, field)}: a condition is not met, or the value would leave its range. Nothing was changed."
            );
            MoveText.PrintOldLimits(steps, RefusedBy.Name);
            return;
        }

        Terminal.Line(isDryRun ? Terminal.DryRunNotice : "Applied.");
    }

    private string Cell(FieldName name, byte[] record) =>
        Terminal.Plain(FieldText.Element(name.Field, name.Field.Read(record, name.Index), Time));
}
