namespace BitfieldMapper;

/// <summary>Keeps the best few records of those that it is shown. Of those that tie, the lower id is kept.</summary>
internal sealed class TopN<TRecord>(
    int places,
    FieldReader field,
    Standing standing,
    Contestants<TRecord> contestants,
    TieBreaker? tieBreaker
)
{
    private static readonly Comparer<Entry> WorstFirst = Comparer<Entry>.Create((a, b) => Compare(b, a));

    private readonly PriorityQueue<Entry, Entry> _kept = new(WorstFirst);

    // The numbers that could still win a place.
    private ValueRange _hopeful = new(long.MinValue, long.MaxValue);

    public void Consider(RecordPage page)
    {
        var numbers = field.Read(page);
        var ties = tieBreaker is null ? [] : tieBreaker.Read(page);
        var index = 0;
        while (numbers[index..].IndexOfAnyInRange(_hopeful.Min, _hopeful.Max) is >= 0 and var skipped)
        {
            index += skipped;
            Consider(page, index, numbers[index], tieBreaker?.DistanceOf(ties[index]) ?? 0);
            index++;
        }
    }

    public IEnumerable<(long Rank, RecordId Id, long Number)> BestFirst()
    {
        var entries = _kept.UnorderedItems.Select(item => item.Element).OrderDescending(WorstFirst);
        Entry ahead = default;
        var rank = 1;
        foreach (var (position, entry) in entries.Index())
        {
            if (entry.Distance != ahead.Distance || entry.Tie != ahead.Tie)
            {
                rank = position + 1;
            }

            ahead = entry;
            yield return (rank, entry.Id, standing.NumberAt(entry.Distance));
        }
    }

    private static int Compare(Entry a, Entry b)
    {
        if (a.Distance != b.Distance)
        {
            return a.Distance.CompareTo(b.Distance);
        }

        return a.Tie == b.Tie ? RecordId.Compare(a.Id, b.Id) : a.Tie.CompareTo(b.Tie);
    }

    private void Consider(in RecordPage page, int index, long number, ulong tie)
    {
        var entry = new Entry(standing.DistanceOf(number), tie, page.IdOf(index));
        var isFull = _kept.Count == places;
        if ((isFull && Compare(entry, _kept.Peek()) > 0) || !contestants.Include(page, index, number))
        {
            return;
        }

        if (isFull)
        {
            _kept.Dequeue();
        }

        _kept.Enqueue(entry, entry);
        if (_kept.Count == places)
        {
            _hopeful = standing.NumbersWithin(_kept.Peek().Distance);
        }
    }

    private readonly record struct Entry(ulong Distance, ulong Tie, RecordId Id);
}
