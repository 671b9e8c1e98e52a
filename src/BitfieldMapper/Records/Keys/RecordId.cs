using System.ComponentModel;
using System.Diagnostics.CodeAnalysis;
using System.Globalization;
using System.Text.Json.Serialization;

namespace BitfieldMapper;

/// <summary>
/// Names one record. It converts from integers, text and <see cref="Guid"/>; ids with the same text are equal, so 7 and
/// "7" are one record. Text must be well-formed and 1 to 1,024 characters long, which is checked where the id is used.
/// </summary>
[JsonConverter(typeof(RecordIdJsonConverter))]
[TypeConverter(typeof(RecordIdTypeConverter))]
public readonly record struct RecordId : IParsable<RecordId>
{
    internal const int MaxLength = 1024;
    internal const string Rule = "use 1 to 1024 characters, with no unpaired surrogate";

    // Stands in _text for an integer, which keeps the struct at two words and its default invalid.
    // It spells an integer, so no text id equals it.
    private static readonly string IntegerMark = new('0', 1);

    private readonly string? _text;
    private readonly long _number;

    private RecordId(long number)
    {
        _text = IntegerMark;
        _number = number;
    }

    private RecordId(string? text)
    {
        var isInteger = BitfieldSyntax.TryParseInteger(text, out var number);
        _text = isInteger ? IntegerMark : text;
        _number = isInteger ? number : 0;
    }

    /// <summary>For serializers that go by public properties: the id's text, or null for the default.</summary>
    [EditorBrowsable(EditorBrowsableState.Never)]
    public string? Text
    {
        get => _text is null ? null : ToString();
        init => this = new(value);
    }

    /// <summary>Integers by value, and then texts by their characters' codes.</summary>
    internal static Comparer<RecordId> Order { get; } = Comparer<RecordId>.Create(Compare);

    /// <summary>An integer id.</summary>
    public static implicit operator RecordId(ushort id) => new(id);

    /// <summary>An integer id.</summary>
    public static implicit operator RecordId(int id) => new(id);

    /// <summary>An integer id.</summary>
    public static implicit operator RecordId(uint id) => new(id);

    /// <summary>An integer id.</summary>
    public static implicit operator RecordId(long id) => new(id);

    /// <summary>An integer id.</summary>
    public static implicit operator RecordId(ulong id) =>
        id <= long.MaxValue ? new((long)id) : new(id.ToString(CultureInfo.InvariantCulture));

    /// <summary>
    /// A text id. In a key its <c>%</c>, <c>:</c>, <c>{</c> and <c>}</c> are percent-encoded, so it
    /// cannot reach another key.
    /// </summary>
    public static implicit operator RecordId(string id) => new(id);

    /// <summary>An id spelled in lower case with hyphens.</summary>
    public static implicit operator RecordId(Guid id) => new(id.ToString("D"));

    /// <summary>The id as a number.</summary>
    /// <exception cref="InvalidCastException">It is not an integer that fits.</exception>
    public static explicit operator long(RecordId id) =>
        id.TryGetInt64(out var number)
            ? number
            : throw new InvalidCastException($"The id {UserText.Quote(id.ToString())} is not a 64-bit integer.");

    /// <summary>Gets the id as a number, if it is an integer that fits.</summary>
    public bool TryGetInt64(out long value)
    {
        value = _number;
        return ReferenceEquals(_text, IntegerMark);
    }

    /// <summary>Whether two ids have the same text.</summary>
    public bool Equals(RecordId other) => _number == other._number && _text == other._text;

    /// <inheritdoc/>
    public override int GetHashCode() =>
        TryGetInt64(out var number) ? number.GetHashCode() : _text?.GetHashCode(StringComparison.Ordinal) ?? 0;

    /// <summary>The id as text, without percent-encoding.</summary>
    public override string ToString() =>
        TryGetInt64(out var number) ? number.ToString(CultureInfo.InvariantCulture) : _text ?? "";

    static RecordId IParsable<RecordId>.Parse(string s, IFormatProvider? provider) =>
        IsValid(s) ? new(s) : throw new FormatException($"{UserText.Quote(s)} is not an id: {Rule}.");

    static bool IParsable<RecordId>.TryParse(
        [NotNullWhen(true)] string? s,
        IFormatProvider? provider,
        out RecordId result
    )
    {
        result = IsValid(s) ? new(s) : default;
        return result != default;
    }

    internal static bool IsValid([NotNullWhen(true)] string? text) =>
        text?.Length is > 0 and <= MaxLength && UserText.IsWellFormed(text);

    internal static int Compare(RecordId left, RecordId right) =>
        (left.TryGetInt64(out var a), right.TryGetInt64(out var b)) switch
        {
            (true, true) => a.CompareTo(b),
            (true, false) => -1,
            (false, true) => 1,
            _ => string.CompareOrdinal(left._text, right._text),
        };

    /// <summary>A collection stays one, so that it can be checked in full before it is used.</summary>
    internal static IEnumerable<RecordId> FromMany<TId>(IEnumerable<TId> ids)
    {
        ArgumentNullException.ThrowIfNull(ids);
        var converted = ids.Select(From);
        return ids is IReadOnlyCollection<TId> or ICollection<TId> ? [.. converted] : converted;
    }

    // IdTypeAnalyzer refuses every other type at compile time, where it can see the type.
    internal static RecordId From<TId>(TId id) =>
        id switch
        {
            RecordId same => same,
            int number => number,
            long number => number,
            uint number => number,
            ulong number => number,
            byte or sbyte or short or ushort => Convert.ToInt64(id, CultureInfo.InvariantCulture),
            Guid guid => guid,
            string or null => new RecordId(id as string),
            _ => throw new ArgumentException(
                $"An id is an integer, a string or a Guid, not a {typeof(TId).Name}. "
                    + "Convert each id first, as in ids.Select(id => (RecordId)id).",
                nameof(id)
            ),
        };
}
