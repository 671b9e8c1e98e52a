using System.Globalization;

namespace BitfieldMapper;

/// <summary>One item of a journal's stream: the rows of one command. docs/storage-format.md specifies it.</summary>
/// <param name="Id">Unique in its stream, until a failover or a restore loses the newest.</param>
/// <param name="Nonce">A random number that tells it from a lost posting with the same id.</param>
/// <param name="Rows">A MessagePack list.</param>
internal readonly record struct Posting(PostingId Id, long Nonce, ReadOnlyMemory<byte> Rows)
{
    public static long NewNonce() => Random.Shared.NextInt64();

    /// <summary>From a stream's item. One that is no posting fails when its rows are read.</summary>
    public static Posting Of(ReadOnlySpan<byte> id, ReadOnlySpan<byte> nonce, ReadOnlyMemory<byte> rows) =>
        long.TryParse(nonce, CultureInfo.InvariantCulture, out var number)
            ? new(PostingId.Parse(id), number, rows)
            : new(PostingId.Parse(id), Nonce: 0, Rows: default);
}
