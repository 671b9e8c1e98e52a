namespace BitfieldMapper.Tests;

/// <summary>A field or an element of one record, as a change names it.</summary>
internal readonly record struct JournaledValue(string KeyPattern, RecordId Id, string Field, int? Index = null)
{
    public static JournaledValue Of(BitfieldChange change) =>
        new(change.KeyPattern, change.RecordId, change.Field, change.Index);
}

/// <summary>What the followers have saved, keyed by the change's id as a database would be.</summary>
internal sealed class Deliveries
{
    private readonly Lock _lock = new();
    private readonly Dictionary<string, BitfieldChange> _seen = [];
    private readonly OrderedDictionary<string, BitfieldChange> _saved = [];
    private readonly Dictionary<string, List<JournaledValue>> _byNote = [];

    /// <summary>How many changes came again after they were saved.</summary>
    public int Repeats { get; private set; }

    public int Count
    {
        get
        {
            lock (_lock)
            {
                return _saved.Count;
            }
        }
    }

    /// <summary>Saves the first changes of a delivery. The rest must come again.</summary>
    public void Save(BitfieldChange[] changes, int count)
    {
        lock (_lock)
        {
            foreach (var change in changes.Where(change => !_seen.TryAdd(change.Id, change)))
            {
                Assert.Equal(_seen[change.Id], change);
            }

            foreach (var change in changes.Take(count))
            {
                if (!_saved.TryAdd(change.Id, change))
                {
                    Repeats++;
                }
                else if (change.Note is { } note)
                {
                    _byNote.TryAdd(note, []);
                    _byNote[note].Add(JournaledValue.Of(change));
                }
            }
        }
    }

    /// <summary>The value of each saved change with a note.</summary>
    public JournaledValue[] With(string note)
    {
        lock (_lock)
        {
            return [.. _byNote.GetValueOrDefault(note, [])];
        }
    }

    /// <summary>Each change starts where the last ended, and no other value has any.</summary>
    public void CheckChains(Dictionary<JournaledValue, (long Initial, long Stored)> values)
    {
        lock (_lock)
        {
            var ends = values.ToDictionary(pair => pair.Key, pair => pair.Value.Initial);
            foreach (var change in _saved.Values)
            {
                var value = JournaledValue.Of(change);
                Assert.True(change.Before == ends[value], $"After {ends[value]} came {change}.");
                Assert.True(change.Before != change.After, $"Nothing changed in {change}.");
                ends[value] = change.After;
            }

            Assert.All(values, pair => Assert.Equal(pair.Value.Stored, ends[pair.Key]));
        }
    }
}
