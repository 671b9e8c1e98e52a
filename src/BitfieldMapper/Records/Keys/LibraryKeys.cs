using System.Text.RegularExpressions;

namespace BitfieldMapper;

/// <summary>Tells the library's own keys from records, where a template fits both.</summary>
/// <remarks>
/// "bitfield:" alone is no proof, because users have it as an id, a part or a template's text. A record that a scan
/// passed over would be missing from exports, migrations and the finish of a move.
/// </remarks>
internal static partial class LibraryKeys
{
    /// <param name="key">A key, without the store's prefix.</param>
    /// <param name="pattern">The template that it was found with.</param>
    public static bool Include(ReadOnlySpan<char> key, KeyPattern pattern) =>
        OwnKey().IsMatch(key) && !SpellsSecondWord().IsMatch(pattern.Texts[0]);

    // The first form takes every key about a template, whatever its word, by the star in the pattern.
    [GeneratedRegex(@"^bitfield:([a-z-]+:.*\*|map:|(health|verify):\{|journal(:followers|:\{?[0-9]+\}?)?\z)")]
    private static partial Regex OwnKey();

    // Such a template, as "bitfield:map:{id}", has claimed those keys for its records.
    [GeneratedRegex("^bitfield:[^:]*:")]
    private static partial Regex SpellsSecondWord();
}
