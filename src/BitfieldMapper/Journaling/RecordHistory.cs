using System.Runtime.CompilerServices;

namespace BitfieldMapper;

/// <summary>Finds one record's changes. A stream has no index, so it reads all of the stream.</summary>
internal sealed class RecordHistory(RecordTable table, RecordId id)
{
    private readonly StoreKey _key = table.Locate(id).Key;
    private readonly byte[] _mark = JournalRow.MarkOf(table.KeyPattern, id.ToString());
    private bool _usesScript = true;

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
                // Only the ids are in order. A posting's own time is never after its id's.
                if (UnixTime.ToMoment(posting.Id.Time) < since)
                {
                    break;
                }

                foreach (var change in ChangesIn(stream, posting).Where(change => change.At >= since))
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
        PostingId? oldest = null;
        while (await ReadBeforeAsync(stream, oldest, cancellationToken).ConfigureAwait(false) is [_, ..] postings)
        {
            foreach (var posting in postings)
            {
                yield return posting;
            }

            oldest = postings[^1].Id;
        }
    }

    private async ValueTask<List<Posting>> ReadBeforeAsync(
        StoreKey stream,
        PostingId? oldest,
        CancellationToken cancellationToken
    )
    {
        try
        {
            var read = new ReadBackwards(stream, oldest, _usesScript);
            return await table.Backend.SendAsync(read, cancellationToken).ConfigureAwait(false);
        }
        catch (BitfieldServerException error)
            when (_usesScript && error.Refusal is Refusal.NoScripts or Refusal.Forbidden)
        {
            _usesScript = false;
            return await ReadBeforeAsync(stream, oldest, cancellationToken).ConfigureAwait(false);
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
