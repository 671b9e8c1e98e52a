using System.Globalization;

namespace BitfieldMapper;

/// <summary>Turns ids into keys and back, for one template under one prefix.</summary>
internal sealed class KeyFormat(string owner, string prefix, KeyTemplate template)
{
    public KeyTemplate Template { get; } = template with { Head = prefix + template.Head };

    public static KeyPattern ParsePattern(string keyTemplate, string idName) =>
        KeyPattern.Parse(keyTemplate, idName, out var problem)
        ?? throw new ArgumentException(
            $"The key template {UserText.Quote(keyTemplate)} is not valid: {problem}.",
            nameof(keyTemplate)
        );

    /// <summary>Parts are encoded as ids are, so no value reaches another's keys.</summary>
    public static KeyTemplate Bind(string owner, KeyPattern pattern, ReadOnlySpan<RecordId> parts)
    {
        if (parts.Length != pattern.Parts.Count)
        {
            var wanted = pattern.Parts.Count == 0 ? "no parts" : $"the parts {string.Join(", ", pattern.Parts)}";
            throw new ArgumentException(
                $"The keys of {owner} have {wanted}, but {parts.Length} values were given.",
                nameof(parts)
            );
        }

        var encoded = new string[parts.Length];
        for (var i = 0; i < parts.Length; i++)
        {
            var text = parts[i].ToString();
            encoded[i] = RecordId.IsValid(text)
                ? KeyText.EncodeId(text)
                : throw new ArgumentException(
                    $"{UserText.Quote(text)} is not a {pattern.Parts[i]} of {owner}: {RecordId.Rule}.",
                    pattern.Parts[i]
                );
        }

        return pattern.Bind(encoded);
    }

    /// <summary>Null unless the text is what encoding an id gives.</summary>
    public static RecordId? Decode(string encoded)
    {
        var text = KeyText.DecodeId(encoded);
        return RecordId.IsValid(text) && KeyText.EncodeId(text) == encoded ? text : (RecordId?)null;
    }

    public string Format(RecordId id) =>
        id.TryGetInt64(out var number)
            ? string.Create(
                CultureInfo.InvariantCulture,
                stackalloc char[128],
                $"{Template.Head}{number}{Template.Tail}"
            )
            : string.Concat(Template.Head, KeyText.EncodeId(Checked(id.ToString(), nameof(id))), Template.Tail);

    /// <summary>What stands between the template's texts, as it is; null for a key without them.</summary>
    public string? MiddleOf(string key)
    {
        var length = key.Length - Template.Head.Length - Template.Tail.Length;
        var fits =
            length >= 0
            && key.StartsWith(Template.Head, StringComparison.Ordinal)
            && key.EndsWith(Template.Tail, StringComparison.Ordinal);
        return fits ? key.Substring(Template.Head.Length, length) : null;
    }

    /// <summary>
    /// Succeeds only for a key that <see cref="Format"/> gives, which leaves out other records' keys.
    /// </summary>
    public bool TryParse(string key, out RecordId id)
    {
        var decoded = MiddleOf(key) is { } middle ? Decode(middle) : null;
        id = decoded.GetValueOrDefault();
        return decoded is not null;
    }

    private string Checked(string text, string parameter) =>
        RecordId.IsValid(text)
            ? text
            : throw new ArgumentException(
                $"{(text.Length == 0 ? "An empty id" : UserText.Quote(text))} is not an id of {owner}: {RecordId.Rule}.",
                parameter
            );
}
