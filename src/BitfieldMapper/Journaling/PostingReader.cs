using System.Globalization;

namespace BitfieldMapper;

/// <summary>Turns postings into changes.</summary>
internal sealed class PostingReader
{
    private JournalRow _last;

    /// <summary>Appends a posting's changes, oldest first.</summary>
    /// <param name="stream">For an error.</param>
    /// <param name="posting">The posting.</param>
    /// <param name="changes">Takes the changes.</param>
    /// <param name="writeEnds">Takes, for each write, the count of <paramref name="changes"/> at its end.</param>
    public void Read(StoreKey stream, in Posting posting, List<BitfieldChange> changes, Queue<int>? writeEnds = null)
    {
        var at = UnixTime.ToMoment(posting.Time);
        var first = changes.Count;
        var reader = new MessagePackReader(posting.Rows.Span);
        try
        {
            var count = reader.ReadListLength();
            for (var position = 0; position < count; position++)
            {
                _last = JournalRow.Read(ref reader, _last);
                changes.Add(ChangeOf(_last, IdOf(posting, position), at));
            }

            var starts = new MessagePackReader(posting.Starts.Span);
            for (var left = posting.Starts.IsEmpty ? 0 : starts.ReadListLength(); left > 0; left--)
            {
                writeEnds?.Enqueue(first + (int)Math.Clamp(starts.ReadInteger(), 0, count));
            }

            writeEnds?.Enqueue(changes.Count);
        }
        catch (FormatException error)
        {
            throw new BitfieldException(
                $"The item {posting.Id} of the journal's {stream} is not in the journal's format. {error.Message} "
                    + "If another program has added it, remove it with XDEL.",
                error
            );
        }
    }

    private static string IdOf(in Posting posting, int position) =>
        string.Create(
            CultureInfo.InvariantCulture,
            stackalloc char[80],
            $"{posting.Id.Time}-{posting.Id.Sequence}-{posting.Nonce:x16}-{position}"
        );

    private static BitfieldChange ChangeOf(in JournalRow row, string id, DateTimeOffset at) =>
        new()
        {
            Id = id,
            At = at,
            Record = row.Record,
            KeyPattern = row.KeyPattern,
            RecordId = row.Id,
            Field = row.Field,
            Index = row.Index,
            Before = row.Before,
            After = row.After,
            Note = row.Note,
        };
}
