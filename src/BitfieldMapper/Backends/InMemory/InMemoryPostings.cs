namespace BitfieldMapper;

/// <summary>Does for one plan in a keyspace what posting.lua does on a server.</summary>
internal sealed class InMemoryPostings
{
    private readonly Keyspace _keyspace;
    private readonly Plan _plan;
    private readonly Dictionary<string, List<byte[]>> _rowsByJournal = [];

    /// <summary>Comes before the plan's writes, and throws unless each stream takes rows.</summary>
    public InMemoryPostings(Keyspace keyspace, Plan plan)
    {
        _keyspace = keyspace;
        _plan = plan;
        foreach (var audit in plan.Targets.Select(target => target.Change.Audit).OfType<Audit>())
        {
            keyspace.Find<InMemoryStream>(new(audit.Journal));
            _rowsByJournal[audit.Journal] = [];
        }
    }

    /// <summary>Comes after the writes, with the ranges as they were, end to end.</summary>
    public void Post(ReadOnlySpan<byte> found)
    {
        var writer = new MessagePackWriter();
        foreach (var target in _plan.Targets)
        {
            if (target.Change.Audit is { } audit)
            {
                AddRows(writer, target, audit, found[..target.Change.Length]);
            }

            found = found[target.Change.Length..];
        }

        foreach (var (journal, rows) in _rowsByJournal.Where(pair => pair.Value.Count > 0))
        {
            writer.StartList(rows.Count);
            rows.ForEach(row => writer.Append(row));
            _keyspace.FindOrAdd<InMemoryStream>(new(journal)).Add(_keyspace.Now, writer.Drain());
        }
    }

    private void AddRows(MessagePackWriter writer, in Target target, Audit audit, ReadOnlySpan<byte> before)
    {
        var after = new byte[before.Length];
        InMemoryPlans.Read(_keyspace, target, after);
        foreach (var value in audit.Values)
        {
            if (value.In(before) != value.In(after))
            {
                writer.Append(audit.Subject);
                writer.Append(value.Label);
                writer.WriteInteger(value.In(before));
                writer.WriteInteger(value.In(after));
                _rowsByJournal[audit.Journal].Add(writer.Drain());
            }
        }
    }
}
