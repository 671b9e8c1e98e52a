namespace BitfieldMapper;

/// <summary>A journal's stream, with the cursors of its followers.</summary>
internal sealed class InMemoryStream
{
    private PostingId _lastId;

    /// <summary>Oldest first.</summary>
    public List<Posting> Postings { get; } = [];

    /// <summary>For each follower, the last posting that it has acknowledged.</summary>
    public Dictionary<string, PostingId> Cursors { get; } = [];

    public void Add(long now, byte[] rows)
    {
        _lastId = now > _lastId.Time ? new(now, 0) : new(_lastId.Time, _lastId.Sequence + 1);
        Postings.Add(new(_lastId, Posting.NewNonce(), rows, now));
    }

    /// <summary>How many postings have this id or an earlier one.</summary>
    public int CountThrough(PostingId id)
    {
        var low = 0;
        var high = Postings.Count;
        while (low < high)
        {
            var middle = low + ((high - low) / 2);
            if (Postings[middle].Id.IsAfter(id))
            {
                high = middle;
            }
            else
            {
                low = middle + 1;
            }
        }

        return low;
    }

    /// <summary>The first posting after an id; null for none.</summary>
    public Posting? After(PostingId id) =>
        CountThrough(id) is var position && position < Postings.Count ? Postings[position] : null;
}
