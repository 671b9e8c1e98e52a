namespace BitfieldMapper;

/// <summary>A posting, and the number of the stream that has it.</summary>
internal readonly record struct StreamPosting(int Stream, Posting Posting);

/// <summary>The changes that a follower has read and not handled. They leave it in whole writes.</summary>
internal sealed class Backlog(StoreKey[] streams)
{
    private readonly PostingReader _reader = new();
    private readonly List<BitfieldChange> _changes = [];

    // An end is a position in the list of changes, which is emptied only once all are handled.
    private readonly Queue<int> _writeEnds = [];
    private readonly Queue<(int End, StreamPosting Posting)> _postings = [];
    private int _handled;

    public int Count => _changes.Count - _handled;

    public bool IsEmpty => _postings.Count == 0;

    public void Add(StreamPosting next)
    {
        _reader.Read(streams[next.Stream], next.Posting, _changes, _writeEnds);
        _postings.Enqueue((_changes.Count, next));
    }

    /// <summary>The changes of the first write, and of as many further writes as fit.</summary>
    public (List<BitfieldChange> Changes, int Writes) Peek(int maxChanges)
    {
        var count = 0;
        var writes = 0;
        foreach (var end in _writeEnds)
        {
            if (count > 0 && end - _handled > maxChanges)
            {
                break;
            }

            if (end - _handled > count)
            {
                count = end - _handled;
                writes++;
            }
        }

        return (_changes.GetRange(_handled, count), writes);
    }

    /// <summary>Drops the first changes, and returns each stream's last posting that has none left.</summary>
    public List<StreamPosting> Remove(int count)
    {
        _handled += count;
        while (_writeEnds.TryPeek(out var end) && end <= _handled)
        {
            _writeEnds.Dequeue();
        }

        var done = new List<StreamPosting>();
        while (_postings.TryPeek(out var first) && first.End <= _handled)
        {
            _postings.Dequeue();
            if (done.Count > 0 && done[^1].Stream == first.Posting.Stream)
            {
                done.RemoveAt(done.Count - 1);
            }

            done.Add(first.Posting);
        }

        if (IsEmpty)
        {
            _changes.Clear();
            _handled = 0;
        }

        return done;
    }
}
