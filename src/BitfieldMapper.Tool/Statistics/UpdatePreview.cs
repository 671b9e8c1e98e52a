namespace BitfieldMapper.Tool;

/// <summary>Counts what an update of all records would do, by making it to copies.</summary>
internal sealed class UpdatePreview(RecordTable table, Step[] steps)
{
    private readonly SortedDictionary<string, long> _refusedBy = new(StringComparer.Ordinal);
    private long _updated;

    /// <summary>The records at which the update would stop with an error.</summary>
    public long InBothPlaces { get; private set; }

    private long Refused => _refusedBy.Values.Sum();

    private long Checked => _updated + Refused + InBothPlaces;

    public void Count(StoredRecord record)
    {
        var found = BitPacking.Resize(record.Bytes.ToArray(), table.Layout.Size);
        var report = UpdateReport.Preview(steps, found, exists: true, table.Store.Now);
        if (report is null)
        {
            InBothPlaces++;
        }
        else if (report.RefusedBy is { Name: var field })
        {
            _refusedBy[field] = _refusedBy.GetValueOrDefault(field) + 1;
        }
        else
        {
            _updated++;
        }
    }

    public void Print()
    {
        Terminal.Line($"Would update {Summary.Records(_updated)} of {Checked:N0}.");
        foreach (var (field, count) in _refusedBy)
        {
            Terminal.Line($"{field} would refuse {Summary.Records(count)}.");
            MoveText.PrintOldLimits(steps, field);
        }

        if (InBothPlaces > 0)
        {
            Terminal.Line(
                $"A value is in both places in {Summary.Records(InBothPlaces)}, which would stop the update partway. Set it with 'bitfield update' first."
            );
        }

        Terminal.Line(Terminal.DryRunNotice);
    }

    public void PrintJson() =>
        Terminal.Json(json =>
        {
            json.WriteStartObject();
            json.WriteNumber("checked", Checked);
            json.WriteNumber("updated", _updated);
            json.WriteNumber("refused", Refused);
            json.WriteStartObject("refusedBy");
            foreach (var (field, count) in _refusedBy)
            {
                json.WriteNumber(field, count);
            }

            json.WriteEndObject();
            json.WriteNumber("inBothPlaces", InBothPlaces);
            json.WriteEndObject();
        });
}
