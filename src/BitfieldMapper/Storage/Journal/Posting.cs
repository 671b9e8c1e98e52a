using System.Globalization;

namespace BitfieldMapper;

/// <summary>One item of a journal's stream: the rows of one command. docs/storage-format.md specifies it.</summary>
/// <param name="Id">Unique in its stream, until a failover or a restore loses the newest.</param>
/// <param name="Nonce">A random number that tells it from a lost posting with the same id.</param>
/// <param name="Rows">A MessagePack list.</param>
/// <param name="Time">The Unix millisecond of the write. It is before the id's once the clock has gone back.</param>
/// <param name="Starts">A MessagePack list of the rows at which a further write starts; empty for none.</param>
internal readonly record struct Posting(
    PostingId Id,
    long Nonce,
    ReadOnlyMemory<byte> Rows,
    long Time,
    ReadOnlyMemory<byte> Starts = default
)
{
    public static long NewNonce() => Random.Shared.NextInt64();

    /// <summary>From the fields of a stream's item. One that is no posting fails when its rows are read.</summary>
    public static Posting Of(PostingId id, ReadOnlySpan<byte> nonce, ReadOnlyMemory<byte> rows, ReadOnlySpan<byte> time)
    {
        var at = long.TryParse(time, NumberStyles.None, CultureInfo.InvariantCulture, out var own) ? own : id.Time;
        return long.TryParse(nonce, CultureInfo.InvariantCulture, out var number)
            ? new(id, number, rows, at)
            : new(id, Nonce: 0, Rows: default, at);
    }

    /// <summary>Appends the postings of an XRANGE reply that a script has packed as MessagePack.</summary>
    public static void Unpack(byte[] packed, List<Posting> postings)
    {
        var reader = new MessagePackReader(packed);
        for (var items = reader.ReadListLength(); items > 0; items--)
        {
            reader.ReadListLength();
            var id = PostingId.Parse(reader.ReadBytes());
            ReadOnlyMemory<byte> nonce = default,
                rows = default,
                starts = default,
                time = default;
            for (var fields = reader.ReadListLength() / 2; fields > 0; fields--)
            {
                var name = reader.ReadBytes();
                var length = reader.ReadBytes().Length;
                var value = packed.AsMemory(packed.Length - reader.Left - length, length);
                if (name.SequenceEqual("nonce"u8))
                {
                    nonce = value;
                }
                else if (name.SequenceEqual("changes"u8))
                {
                    rows = value;
                }
                else if (name.SequenceEqual("starts"u8))
                {
                    starts = value;
                }
                else if (name.SequenceEqual("time"u8))
                {
                    time = value;
                }
            }

            postings.Add(Of(id, nonce.Span, rows, time.Span) with { Starts = starts });
        }
    }
}
