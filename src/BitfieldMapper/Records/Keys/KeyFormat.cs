using System.Globalization;

namespace BitfieldMapper;

/// <summary>Turns ids into keys and back, for one template under one prefix.</summary>
internal sealed class KeyFormat(string owner, string prefix, KeyTemplate template)
{
    public KeyTemplate Template { get; } = template with { Head = prefix + template.Head };

    public static KeyTemplate ParseTemplate(string keyTemplate, string placeholder) =>
        KeyTemplate.Parse(keyTemplate, placeholder, out var problem)
        ?? throw new ArgumentException(
            $"The key template {UserText.Quote(keyTemplate)} is not valid: {problem}.",
            nameof(keyTemplate)
        );

    public string Format(RecordId id) =>
        id.TryGetInt64(out var number)
            ? string.Create(
                CultureInfo.InvariantCulture,
                stackalloc char[128],
                $"{Template.Head}{number}{Template.Tail}"
            )
            : string.Concat(
                Template.Head,
                KeyText.EncodeId(Checked(id.ToString(), nameof(id))),
                Template.Tail
            );

    /// <summary>
    /// Succeeds only for a key that <see cref="Format"/> gives, which leaves out other records'
    /// keys.
    /// </summary>
    public bool TryParse(string key, out RecordId id)
    {
        var length = key.Length - Template.Head.Length - Template.Tail.Length;
        var text = length > 0 ? KeyText.DecodeId(key.Substring(Template.Head.Length, length)) : "";
        id = text;
        return RecordId.IsValid(text) && Format(id) == key;
    }

    private string Checked(string text, string parameter) =>
        RecordId.IsValid(text)
            ? text
            : throw new ArgumentException(
                $"{(text.Length == 0 ? "An empty id" : UserText.Quote(text))} is not an id of {owner}: {RecordId.Rule}.",
                parameter
            );
}
