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
    private ulong _cutOff = ulong.MaxValue;

    public void Consider(RecordPage page)
    {
        // Copies let the loop keep them in registers.
        var reader = field;
        var order = standing;
        for (var index = 0; index < page.Length; index++)
        {
            var number = reader.Read(page, index);
            if (order.DistanceOf(number) <= _cutOff)
            {
                Consider(page, index, number);
            }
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
            _cutOff = _kept.Peek().Distance;
        }
    }

    private readonly record struct Entry(ulong Distance, RecordId Id);
}
