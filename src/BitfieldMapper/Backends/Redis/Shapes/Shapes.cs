using System.Collections.Concurrent;

namespace BitfieldMapper;

/// <summary>
/// The scripts made for plans. A shape is all of a plan but its keys and values: what it checks and writes, and how.
/// Its script does what plan.lua would, without interpreting anything.
/// </summary>
/// <remarks>docs/architecture.md has the measurements for which they are worth their code.</remarks>
internal sealed class Shapes
{
    /// <summary>Redis keeps every script that it has seen, so only a frequent shape gets one past these.</summary>
    public const int MaxScripts = 256;

    /// <summary>How often a shape must come to take the place of an idle one.</summary>
    public const int SightingsToReplace = 1000;

    private const int SightingsToAdd = 2;

    private readonly ConcurrentDictionary<string, Entry>.AlternateLookup<ReadOnlySpan<char>> _entries =
        new ConcurrentDictionary<string, Entry>(StringComparer.Ordinal).GetAlternateLookup<ReadOnlySpan<char>>();

    // Counts the shapes that have no entry, by their hashes. A race only loses a sighting.
    private readonly (int Hash, int Count)[] _sightings = new (int, int)[1024];
    private readonly Lock _adding = new();
    private int _count;

    // Rises whenever a shape asks for a place. An entry that has not been used since is idle.
    private int _round;

    /// <summary>Null where the plan must run in plan.lua.</summary>
    public Shape? Find(in Plan plan)
    {
        if (!ShapeIdentity.HasShape(plan))
        {
            return null;
        }

        Span<char> buffer = stackalloc char[ShapeIdentity.MaxLength];
        var name = buffer[..ShapeIdentity.Write(plan, buffer)];
        if (!_entries.TryGetValue(name, out var entry))
        {
            return HasEarnedPlace(string.GetHashCode(name)) ? Add(name, plan) : null;
        }

        // Most calls then write nothing that other cores read.
        if (entry.UsedInRound != _round)
        {
            entry.UsedInRound = _round;
        }

        return entry.Shape;
    }

    private bool HasEarnedPlace(int hash)
    {
        ref var seen = ref _sightings[(uint)hash % _sightings.Length];
        if (seen.Hash != hash)
        {
            // A rare shape only wears down the count of a frequent one.
            seen = seen.Count > 1 ? (seen.Hash, seen.Count - 1) : (hash, 1);
            return false;
        }

        if (++seen.Count < (_count < MaxScripts ? SightingsToAdd : SightingsToReplace))
        {
            return false;
        }

        seen.Count = 0;
        return true;
    }

    private Shape? Add(ReadOnlySpan<char> name, in Plan example)
    {
        lock (_adding)
        {
            if (_entries.TryGetValue(name, out var entry))
            {
                return entry.Shape;
            }

            var hasRoom = _count < MaxScripts || TryRemoveIdle();
            _round++;
            if (!hasRoom)
            {
                return null;
            }

            entry = new(Shape.Of(example)) { UsedInRound = _round };
            _entries[name] = entry;
            _count++;
            return entry.Shape;
        }
    }

    private bool TryRemoveIdle()
    {
        var (name, oldest) = _entries.Dictionary.MinBy(pair => pair.Value.UsedInRound);
        if (oldest.UsedInRound == _round)
        {
            return false;
        }

        _entries.Dictionary.TryRemove(name, out _);
        _count--;
        return true;
    }

    private sealed class Entry(Shape? shape)
    {
        public Shape? Shape => shape;

        public int UsedInRound { get; set; }
    }
}
