namespace BitfieldMapper;

/// <summary>
/// The literal text on each side of the id, once every part has its value. The generator links this file.
/// </summary>
internal sealed record KeyTemplate(string Head, string Tail)
{
    /// <summary>
    /// Whether the templates differ only in text next to the id, which an id could then supply.
    /// Encoded ids contain no separators.
    /// </summary>
    public bool Overlaps(KeyTemplate other) =>
        ExtraIsPlain(Head, other.Head, atStart: true) && ExtraIsPlain(Tail, other.Tail, atStart: false);

    private static bool ExtraIsPlain(string one, string other, bool atStart)
    {
        var shorter = one.Length <= other.Length ? one : other;
        var longer = one.Length <= other.Length ? other : one;
        var shared = atStart ? 0 : longer.Length - shorter.Length;
        return string.CompareOrdinal(longer, shared, shorter, 0, shorter.Length) == 0
            && !longer.Remove(shared, shorter.Length).Any(next => next is ':' or '{' or '}');
    }
}
