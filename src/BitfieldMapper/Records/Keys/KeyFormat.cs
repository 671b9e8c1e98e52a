using System.Buffers;
using System.Globalization;

namespace BitfieldMapper;

/// <summary>Turns ids into keys and back, for one template under one prefix.</summary>
internal sealed class KeyFormat(string owner, string prefix, KeyTemplate template)
{
    private static readonly SearchValues<char> Reserved = SearchValues.Create("%:{}");

    // The percent sign comes first, so that encoding leaves the other codes alone.
    private static readonly (string Text, string Code)[] Codes = [("%", "%25"), (":", "%3A"), ("{", "%7B"), ("}", "%7D")];

    public KeyTemplate Template { get; } = template with { Head = prefix + template.Head };

    public static KeyTemplate ParseTemplate(string keyTemplate, string placeholder) =>
        KeyTemplate.Parse(keyTemplate, placeholder, out var problem)
        ?? throw new ArgumentException($"The key template {UserText.Quote(keyTemplate)} is not valid: {problem}.", nameof(keyTemplate));

    public string Format(RecordId id) =>
        id.TryGetInt64(out var number)
            ? string.Create(CultureInfo.InvariantCulture, stackalloc char[128], $"{Template.Head}{number}{Template.Tail}")
            : string.Concat(Template.Head, Encode(Checked(id.ToString(), nameof(id))), Template.Tail);

    /// <summary>Succeeds only for a key that <see cref="Format"/> gives, which leaves out other records' keys.</summary>
    public bool TryParse(string key, out RecordId id)
    {
        var length = key.Length - Template.Head.Length - Template.Tail.Length;
        var text = length > 0 ? Decode(key.Substring(Template.Head.Length, length)) : "";
        id = text;
        return RecordId.IsValid(text) && Format(id) == key;
    }

    private static string Encode(string text) =>
        text.AsSpan().ContainsAny(Reserved)
            ? Codes.Aggregate(text, (encoded, pair) => encoded.Replace(pair.Text, pair.Code, StringComparison.Ordinal))
            : text;

    private static string Decode(string text) =>
        text.Contains('%', StringComparison.Ordinal)
            ? Codes.Reverse().Aggregate(text, (decoded, pair) => decoded.Replace(pair.Code, pair.Text, StringComparison.Ordinal))
            : text;

    private string Checked(string text, string parameter) =>
        RecordId.IsValid(text)
            ? text
            : throw new ArgumentException(
                $"{(text.Length == 0 ? "An empty id" : UserText.Quote(text))} is not an id of {owner}: {RecordId.Rule}.",
                parameter);
}
