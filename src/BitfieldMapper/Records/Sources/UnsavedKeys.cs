using System.Collections.Concurrent;
using System.Diagnostics;

namespace BitfieldMapper;

/// <summary>
/// The keys that one process has written or found unsaved, so that it can save them without a scan. Nothing is lost
/// with it, because the next scan finds them too.
/// </summary>
internal sealed class UnsavedKeys
{
    private readonly ConcurrentDictionary<string, Entry> _entries = new(StringComparer.Ordinal);

    /// <summary>The Unix millisecond of the oldest write; null if all are saved.</summary>
    public long? Oldest => _entries.Min(pair => (long?)pair.Value.Since);

    /// <summary>Comes after the write.</summary>
    public void Add(string key, long writtenAt)
    {
        if (!_entries.TryGetValue(key, out var entry) || entry.IsBeingSaved || entry.Since > writtenAt)
        {
            _entries.AddOrUpdate(
                key,
                static (_, time) => new(time),
                static (_, old, time) => old with { Since = Math.Min(old.Since, time), IsBeingSaved = false },
                writtenAt
            );
        }
    }

    /// <summary>Comes before the keys are read. Those that have failed come last, so that they split no other's save.</summary>
    public string[] StartSaving()
    {
        var entries = _entries.ToArray();
        foreach (var (key, _) in entries)
        {
            Update(key, entry => entry with { IsBeingSaved = true });
        }

        return [.. entries.OrderBy(pair => (pair.Value.HasFailed, pair.Value.Since)).Select(pair => pair.Key)];
    }

    /// <summary>A key that was written since the saving started stays, as no older than that.</summary>
    public void NoteSaved(string key, long startedAt)
    {
        var entry = _entries[key];
        if (!entry.IsBeingSaved || !_entries.TryRemove(new(key, entry)))
        {
            _entries[key] = new(startedAt);
        }
    }

    /// <summary>Returns whether this is its first failure since it was last saved.</summary>
    public bool NoteFailed(string key)
    {
        var isFirst = !_entries[key].HasFailed;
        Update(key, entry => entry with { HasFailed = true });
        return isFirst;
    }

    // Only the one saver removes keys, so the key is there.
    private void Update(string key, Func<Entry, Entry> change) =>
        _entries.AddOrUpdate(key, _ => throw new UnreachableException(), (_, entry) => change(entry));

    private readonly record struct Entry(long Since, bool IsBeingSaved = false, bool HasFailed = false);
}
