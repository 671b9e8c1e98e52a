namespace BitfieldMapper;

/// <summary>Does for one plan in a keyspace what audits.lua and posting.lua do on a server.</summary>
internal sealed class InMemoryPostings
{
    private readonly Keyspace _keyspace;
    private readonly List<(Target Target, long[] Before)> _audited = [];
    private readonly Dictionary<string, List<byte[]>> _rowsByJournal = [];

    /// <summary>Comes before the plan's writes, and throws unless each stream takes rows.</summary>
    public InMemoryPostings(Keyspace keyspace, Plan plan)
    {
        _keyspace = keyspace;
        foreach (var target in plan.Targets)
        {
            if (target.Change.Audit is { } audit)
            {
                keyspace.Find<InMemoryStream>(new(audit.Journal));
                _rowsByJournal[audit.Journal] = [];
                _audited.Add((target, NumbersOf(target)));
            }
        }
    }

    /// <summary>Comes after the writes.</summary>
    public void Post()
    {
        var writer = new MessagePackWriter();
        foreach (var (target, before) in _audited)
        {
            AddRows(writer, target.Change.Audit!, before, NumbersOf(target));
        }

        foreach (var (journal, rows) in _rowsByJournal.Where(pair => pair.Value.Count > 0))
        {
            writer.StartList(rows.Count);
            rows.ForEach(row => writer.Append(row));
            _keyspace.FindOrAdd<InMemoryStream>(new(journal)).Add(_keyspace.Now, writer.Drain());
        }
    }

    private long[] NumbersOf(Target target) =>
        Array.ConvertAll(target.Change.Audit!.Values, value => value.In(InMemoryPlans.Read(_keyspace, target, out _)));

    private void AddRows(MessagePackWriter writer, Audit audit, long[] before, long[] after)
    {
        foreach (var (i, value) in audit.Values.Index())
        {
            if (before[i] != after[i])
            {
                writer.Append(audit.Subject);
                writer.Append(value.Label);
                writer.WriteInteger(before[i]);
                writer.WriteInteger(after[i]);
                _rowsByJournal[audit.Journal].Add(writer.Drain());
            }
        }
    }
}
