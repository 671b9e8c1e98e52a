using System.Globalization;
using System.Text.RegularExpressions;

namespace BitfieldMapper;

/// <summary>The record and the token in a key that <see cref="Receipt.KeyBeside"/> gave.</summary>
internal sealed partial record ReceiptName(RecordId Id, string Token)
{
    private const string Once = ":once:";

    /// <summary>The texts that a scan for the receipts of some records looks for.</summary>
    public static string[] TextsOf(Placement placement) =>
        [placement.Keys.Template.Head, placement.Keys.Template.Tail + Once, ""];

    /// <summary>Null for a key that is no receipt of these records.</summary>
    public static ReceiptName? Parse(Placement placement, string key)
    {
        var (head, tail) = placement.Keys.Template;
        if (!key.StartsWith(head, StringComparison.Ordinal))
        {
            return null;
        }

        // An encoded id has no colon, so the first match ends it, whatever the token holds.
        var idEnd = key.IndexOf(tail + Once, head.Length, StringComparison.Ordinal);
        var keyEnd = idEnd + tail.Length;
        if (idEnd < 0 || !placement.TryParseKey(key[..keyEnd], out var name))
        {
            return null;
        }

        var ending = Ending().Match(key[(keyEnd + Once.Length)..]);
        if (!ending.Success)
        {
            return null;
        }

        var start = int.Parse(ending.Groups["start"].ValueSpan, CultureInfo.InvariantCulture);
        var (index, misfit) = Math.DivRem(start, placement.Layout.Size);
        if (misfit != 0 || index >= placement.RecordsPerKey)
        {
            return null;
        }

        var token = ending.Groups["token"];
        return new(
            placement.IdOf(name, index),
            token.Success ? token.Value : KeyText.DecodeId(ending.Groups["escaped"].Value)
        );
    }

    // The second form is a cluster's, for a key after which a hash tag would not count.
    [GeneratedRegex(
        @"\A(\{[0-9]+\}:(?<start>[0-9]{1,9}):(?<token>.+)|(?<start>[0-9]{1,9}):(?<escaped>.+):[0-9]+)\z",
        RegexOptions.Singleline | RegexOptions.ExplicitCapture
    )]
    private static partial Regex Ending();
}
