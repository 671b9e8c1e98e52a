namespace BitfieldMapper;

/// <summary>
/// Keeps the best few records of those that it is shown. Of equal ones, the lower id is better.
/// </summary>
internal sealed class Podium<TRecord>(
    int places,
    FieldReader field,
    Standing standing,
    Contestants<TRecord> contestants
)
{
    private static readonly Comparer<Entry> WorstFirst = Comparer<Entry>.Create(
        (a, b) => Compare(b, a)
    );

    private readonly PriorityQueue<Entry, Entry> _kept = new(WorstFirst);

    // The numbers that could still win a place.
    private ValueRange _hopeful = new(long.MinValue, long.MaxValue);

    public void Consider(RecordPage page)
    {
        var numbers = field.Read(page);
        var index = 0;
        while (
            numbers[index..].IndexOfAnyInRange(_hopeful.Min, _hopeful.Max) is >= 0 and var skipped
        )
        {
            index += skipped;
            Consider(page, index, numbers[index]);
            index++;
        }
    }

    public IEnumerable<(RecordId Id, long Number)> BestFirst() =>
        _kept
            .UnorderedItems.Select(item => item.Element)
            .OrderDescending(WorstFirst)
            .Select(entry => (entry.Id, standing.NumberAt(entry.Distance)));

    private static int Compare(Entry a, Entry b) =>
        a.Distance == b.Distance ? RecordId.Compare(a.Id, b.Id) : a.Distance.CompareTo(b.Distance);

    private void Consider(in RecordPage page, int index, long number)
    {
        var entry = new Entry(standing.DistanceOf(number), page.IdOf(index));
        var isFull = _kept.Count == places;
        if (
            (isFull && Compare(entry, _kept.Peek()) > 0)
            || !contestants.Include(page, index, number)
        )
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

    private readonly record struct Entry(ulong Distance, RecordId Id);
}
