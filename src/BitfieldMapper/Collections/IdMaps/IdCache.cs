using System.Collections.Concurrent;

namespace BitfieldMapper;

/// <summary>Recent answers of a map. They age, because another process can remove an id.</summary>
internal sealed class IdCache(int capacity, TimeProvider time)
{
    private static readonly TimeSpan Life = TimeSpan.FromMinutes(1);

    private readonly ConcurrentDictionary<RecordId, (long Number, long ReadAt)> _entries = new();
    private int _added;

    public long? Find(RecordId id) =>
        _entries.TryGetValue(id, out var entry) && time.GetElapsedTime(entry.ReadAt) < Life ? entry.Number : null;

    public void Add(RecordId id, long number)
    {
        if (capacity == 0)
        {
            return;
        }

        // Starting over costs each id in use one read, and spares every look-up the bookkeeping of
        // an LRU list.
        if (!_entries.ContainsKey(id) && Interlocked.Increment(ref _added) > capacity)
        {
            _entries.Clear();
            Volatile.Write(ref _added, 1);
        }

        _entries[id] = (number, time.GetTimestamp());
    }

    public void Remove(RecordId id) => _entries.TryRemove(id, out _);
}
