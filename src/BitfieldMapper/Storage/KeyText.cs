using System.Buffers;

namespace BitfieldMapper;

/// <summary>Percent-encodes users' text, so that it cannot change the structure or the hash tag of a key.</summary>
internal static class KeyText
{
    private static readonly SearchValues<char> Reserved = SearchValues.Create("%:{}");

    // The percent sign comes first, so that encoding leaves the other codes alone.
    private static readonly (string Text, string Code)[] NameCodes = [("%", "%25"), ("{", "%7B"), ("}", "%7D")];
    private static readonly (string Text, string Code)[] IdCodes = [.. NameCodes, (":", "%3A")];

    /// <summary>A name keeps its colons.</summary>
    public static string EncodeName(string name) => Encode(name, NameCodes);

    public static string EncodeId(string id) => Encode(id, IdCodes);

    public static string DecodeId(string text) =>
        text.Contains('%', StringComparison.Ordinal)
            ? IdCodes
                .Reverse()
                .Aggregate(text, (decoded, pair) => decoded.Replace(pair.Code, pair.Text, StringComparison.Ordinal))
            : text;

    private static string Encode(string text, (string Text, string Code)[] codes) =>
        text.AsSpan().ContainsAny(Reserved)
            ? codes.Aggregate(text, (encoded, pair) => encoded.Replace(pair.Text, pair.Code, StringComparison.Ordinal))
            : text;
}
