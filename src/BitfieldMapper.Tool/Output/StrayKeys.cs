using System.Text.RegularExpressions;

namespace BitfieldMapper.Tool;

/// <summary>Counts the keys of a scan that look like the template's and hold no id.</summary>
internal sealed partial class StrayKeys(RecordTable table)
{
    private readonly SeenIds _seen = new();
    private long _count;
    private string? _example;

    public void Add(string key)
    {
        if (!ReceiptName().IsMatch(key) && _seen.Add(key))
        {
            _count++;
            _example ??= key;
        }
    }

    public void Warn()
    {
        if (_count > 0)
        {
            Terminal.Warn(
                $"Left out {_count:N0} {(_count == 1 ? "key" : "keys")} like {UserText.Quote(table.Layout.KeyTemplate)} with no valid id, "
                    + $"such as {UserText.Quote(_example)}. For records, the key template may need a part."
            );
        }
    }

    // A token's receipt is named after its record's key, so scans meet it too.
    [GeneratedRegex(@":once:(\{[^}]*\}:)?[0-9]+:")]
    private static partial Regex ReceiptName();
}
