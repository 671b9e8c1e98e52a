namespace BitfieldMapper.Tests.Model;

/// <summary>A record, as the number in each of its places.</summary>
internal sealed class Stored(IEnumerable<KeyValuePair<Place, long>> places) : Dictionary<Place, long>(places)
{
    public long At(Place? place) => place is null ? 0 : this.GetValueOrDefault(place);

    /// <summary>A moving value is in the place that is not zero.</summary>
    public long ValueOf(Member member, int index) => At(member.Place.At(index)) + At(member.OldPlaceOf(index));

    public long[][] ValuesOf(Design design) =>
        [
            .. design.Members.Select(member =>
                Enumerable.Range(0, member.Count).Select(i => ValueOf(member, i)).ToArray()
            ),
        ];

    public void Put(Member member, int index, Place place, long value)
    {
        this[member.OldPlaceOf(index) ?? place] = 0;
        this[member.Place.At(index)] = 0;
        this[place] = value;
    }
}

/// <summary>Each entry's record before and after it, and what refused, if anything did.</summary>
internal sealed record Outcome((Stored Before, Stored After)[] Records, int? RefusedAt = null, Step? RefusedBy = null)
{
    public bool Applied => RefusedAt is null;
}

/// <summary>What the manual says that a store holds. It uses none of the library's code.</summary>
/// <param name="designOf">A type, as the build that is now writing declares it.</param>
/// <param name="time">The clock of counts.</param>
internal sealed class Reference(Func<int, Design> designOf, TimeProvider time)
{
    private readonly Dictionary<Address, Stored> _records = [];

    public Dictionary<Address, int?> Lives { get; } = [];
    public Dictionary<
        (Address Address, string Token),
        (Entry[] Entries, Outcome Outcome, string? Note)
    > Receipts { get; } = [];
    public HashSet<(Address Address, int Day)> Marked { get; } = [];
    public HashSet<(Address Address, string Token)> Settled { get; } = [];
    public List<(Address Address, string Value, long Before, long After, string? Note)> Journal { get; } = [];
    public int Writes { get; private set; }
    public int Refusals { get; private set; }

    public long Now => time.GetUtcNow().ToUnixTimeMilliseconds();

    public void NoteRefusal() => Refusals++;

    public Stored? Find(Address address) => _records.GetValueOrDefault(address);

    public Stored Read(Address address) => Find(address) ?? Initial(designOf(address.Type));

    /// <summary>An update or a transaction: all of it or nothing, and one write for the journal.</summary>
    public Outcome Run(params Entry[] entries)
    {
        Array.ForEach(entries, MoveFor);
        var records = new List<(Stored Before, Stored After)>();
        var latest = new Dictionary<Address, Stored>();
        foreach (var (position, (address, steps, _)) in entries.Index())
        {
            var exists = Find(address) is not null || entries[..position].Any(e => e.Address == address && e.Writes);
            var before = latest.GetValueOrDefault(address) ?? Read(address);
            var after = new Stored(before);
            if (Array.Find(steps, step => !TryApply(address, step, after, exists)) is { } guard)
            {
                Refusals++;
                return new([.. entries.Select(entry => (Read(entry.Address), Read(entry.Address)))], position, guard);
            }

            latest[address] = after;
            records.Add((before, after));
        }

        foreach (var ofRecord in entries.Where(entry => entry.Writes).GroupBy(entry => entry.Address))
        {
            Write(ofRecord.Key, latest[ofRecord.Key], NotesOf(ofRecord).FirstOrDefault());
        }

        foreach (var (address, steps, _) in entries)
        {
            if (Array.FindLast(steps, step => step.Verb == Verb.ExpireAfter) is { } expiry)
            {
                Expire(address, (int)expiry.Value);
            }
        }

        return new([.. records]);
    }

    /// <summary>Even a write that is then refused has moved the values that it needs.</summary>
    public void MoveFor(Entry entry) =>
        Move(entry.Address, (member, index) => Array.Exists(entry.Steps, step => Needs(step, member, index)));

    /// <summary>The different notes of the entries that write a journaled field.</summary>
    public static IEnumerable<string?> NotesOf(IEnumerable<Entry> entries) =>
        entries
            .Where(entry => entry.Steps.Any(step => step.Writes && step.Member!.IsJournaled))
            .Select(entry => entry.Note)
            .Distinct();

    /// <summary>A record with some members written whole, or null if the old limits refuse that.</summary>
    public Stored? Overwritten(Stored found, IEnumerable<(Member Member, long[] Values)> members)
    {
        var record = new Stored(found);
        foreach (var (member, values) in members)
        {
            foreach (var (index, value) in values.Index())
            {
                // Deploy 1 puts a value back in the old place if it fits there.
                var place = PlaceOf(member, index, member.OldPlaceOf(index)?.Holds(value) == true ? new([]) : found);
                if (member.Apply(new(Verb.Set, member, index, value), 0, place, Now) is not { } fitted)
                {
                    Refusals++;
                    return null;
                }

                record.Put(member, index, place, fitted);
            }
        }

        return record;
    }

    public void Write(Address address, Stored record, string? note = null)
    {
        var design = designOf(address.Type);
        Audit(address, record, note);
        Writes++;
        if (design.Slides || Find(address) is null)
        {
            Lives[address] = design.Life;
        }

        if (design.Revision is { } revision)
        {
            record[revision] = Math.Max(Read(address).At(revision), Now * 1000) + 1;
            Lives[address] = null;
        }

        _records[address] = record;
        if (design.IsPacked && record.Values.All(value => value == 0))
        {
            _records.Remove(address);
        }
    }

    /// <summary>A record that comes from its row has each value where this build would put a new one.</summary>
    public void Load(Address address)
    {
        var (design, saved) = (designOf(address.Type), Read(address));
        var record = new Stored([new(design.Revision!, saved.At(design.Revision))]);
        foreach (var (member, index) in design.Values)
        {
            var value = saved.ValueOf(member, index);
            var old = member.HasStarted ? null : member.OldPlaceOf(index);
            record[old?.Holds(value) == true ? old : member.Place.At(index)] = value;
        }

        _records[address] = record;
        Lives[address] = 1;
    }

    public bool Delete(Address address)
    {
        Audit(address, Initial(designOf(address.Type)), note: null);
        Lives.Remove(address);
        return _records.Remove(address);
    }

    public bool Expire(Address address, int? life)
    {
        var exists = Find(address) is not null;
        Lives[address] = exists ? life : null;
        return exists;
    }

    /// <summary>Moves some values of started moves, and returns whether any had to move.</summary>
    public bool Move(Address address, Func<Member, int, bool> isWanted)
    {
        var found = Read(address);
        var behind = designOf(address.Type)
            .Values.Where(value => value.Member.HasStarted && found.At(value.Member.OldPlaceOf(value.Index)) != 0)
            .Where(value => isWanted(value.Member, value.Index))
            .ToList();
        foreach (var (member, index) in behind)
        {
            _records[address] = new(_records[address]);
            _records[address].Put(member, index, member.Place.At(index), found.ValueOf(member, index));
        }

        return behind.Count > 0;
    }

    private static bool Needs(Step step, Member member, int index) =>
        step.Verb != Verb.Set && step.Member?.Name == member.Name && step.Index == index;

    /// <summary>Deploy 1 keeps to the old place, unless it finds the value in the new one.</summary>
    private static Place PlaceOf(Member member, int index, Stored found) =>
        member.OldPlaceOf(index) is { } old && !member.HasStarted && found.At(member.Place.At(index)) == 0
            ? old
            : member.Place.At(index);

    private static Stored Initial(Design design)
    {
        var record = new Stored([]);
        foreach (var (member, index) in design.Values.Where(value => value.Member.Initial is not null))
        {
            record[PlaceOf(member, index, record)] = member.Initial!.Value;
        }

        return record;
    }

    private bool TryApply(Address address, Step step, Stored record, bool exists)
    {
        if (step.Member is null)
        {
            return exists || step.Verb != Verb.RequireExists;
        }

        // A retry has the steps of another build.
        var design = designOf(address.Type);
        var member = design.Members[design.PositionOf(step.Member)];
        var place = PlaceOf(member, step.Index, Read(address));
        var after = member.Apply(step, record.ValueOf(member, step.Index), place, Now);
        if (after is not null && step.Writes)
        {
            record.Put(member, step.Index, place, after.Value);
        }

        return after is not null;
    }

    private void Audit(Address address, Stored record, string? note)
    {
        var found = Read(address);
        foreach (var (member, index) in designOf(address.Type).Values.Where(value => value.Member.IsJournaled))
        {
            var (before, after) = (found.ValueOf(member, index), record.ValueOf(member, index));
            if (before != after)
            {
                Journal.Add((address, member.NameOf(index), before, after, note));
            }
        }
    }
}
