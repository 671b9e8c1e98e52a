using System.Globalization;

namespace BitfieldMapper;

/// <summary>The id that a stream gives a posting. The default lies before every other.</summary>
/// <param name="Time">The server's Unix millisecond.</param>
/// <param name="Sequence">Counts the postings of that millisecond.</param>
internal readonly record struct PostingId(long Time, long Sequence)
{
    public static PostingId Parse(ReadOnlySpan<byte> text)
    {
        var hyphen = text.IndexOf((byte)'-');
        return new(
            long.Parse(text[..hyphen], CultureInfo.InvariantCulture),
            long.Parse(text[(hyphen + 1)..], CultureInfo.InvariantCulture)
        );
    }

    public bool IsAfter(PostingId other) => Time == other.Time ? Sequence > other.Sequence : Time > other.Time;

    public override string ToString() => string.Create(CultureInfo.InvariantCulture, $"{Time}-{Sequence}");
}
