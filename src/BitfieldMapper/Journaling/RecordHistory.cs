using System.Runtime.CompilerServices;

namespace BitfieldMapper;

/// <summary>Finds one record's changes. A stream has no index, so it reads all of the stream.</summary>
internal sealed class RecordHistory(RecordTable table, RecordId id)
{
    private readonly StoreKey _key = table.Locate(id).Key;
    private readonly byte[] _mark = JournalRow.MarkOf(table.KeyPattern, id.ToString());

    /// <summary>Newest first, back to a moment.</summary>
    public async IAsyncEnumerable<BitfieldChange> ReadAsync(
        DateTimeOffset since,
        [EnumeratorCancellation] CancellationToken cancellationToken
    )
    {
        var streams = await table
            .Backend.SendQuietlyAsync(new ListStreams(new(table.Store.Journal), _key), cancellationToken)
            .ConfigureAwait(false);

        // The first stream has the changes from before the data moved to a cluster.
        foreach (var stream in streams.AsEnumerable().Reverse())
        {
            await foreach (var posting in PostingsAsync(stream, cancellationToken).ConfigureAwait(false))
            {
                if (UnixTime.ToMoment(posting.Id.Time) < since)
                {
                    break;
                }

                foreach (var change in ChangesIn(stream, posting))
                {
                    yield return change;
                }
            }
        }
    }

    private async IAsyncEnumerable<Posting> PostingsAsync(
        StoreKey stream,
        [EnumeratorCancellation] CancellationToken cancellationToken
    )
    {
        var read = new ReadBackwards(stream);
        while (await table.Backend.SendAsync(read, cancellationToken).ConfigureAwait(false) is [_, ..] postings)
        {
            foreach (var posting in postings)
            {
                yield return posting;
            }

            read = read.After(postings);
        }
    }

    private IEnumerable<BitfieldChange> ChangesIn(StoreKey stream, in Posting posting)
    {
        if (posting.Rows.Span.IndexOf(_mark) < 0)
        {
            return [];
        }

        var changes = new List<BitfieldChange>();
        new PostingReader().Read(stream, posting, changes);
        return changes.Where(change => change.RecordId == id && change.KeyPattern == table.KeyPattern).Reverse();
    }
}
