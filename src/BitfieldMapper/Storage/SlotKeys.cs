using System.Globalization;
using System.Text;

namespace BitfieldMapper;

/// <summary>Names a family of keys with one in each cluster slot, such as the streams of a journal.</summary>
/// <remarks>Each starts with the family's stem. The stem itself serves the slot that it falls in.</remarks>
internal static class SlotKeys
{
    /// <summary>The family's key in the slot of another key.</summary>
    public static string Beside(string key, string stem, ReadOnlySpan<byte> clientPrefix) =>
        In(HashSlots.Of(Whole(clientPrefix, key)), stem, clientPrefix);

    /// <summary>A stem with a hash tag has no key but itself.</summary>
    public static string In(int slot, string stem, ReadOnlySpan<byte> clientPrefix)
    {
        var whole = Whole(clientPrefix, stem);
        if (HashSlots.Of(whole) == slot)
        {
            return stem;
        }

        if (TakesTag(whole))
        {
            return Tagged(stem, slot);
        }

        return HasTag(whole) ? stem : Numbered(stem, HashSlots.EndingFor([.. whole, (byte)':'], slot));
    }

    /// <summary>The whole family, starting with the stem.</summary>
    public static string[] All(string stem, ReadOnlySpan<byte> clientPrefix)
    {
        var whole = Whole(clientPrefix, stem);
        if (HasTag(whole))
        {
            return [stem];
        }

        var ownSlot = HashSlots.Of(whole);
        var others = Enumerable.Range(0, HashSlots.Count).Where(slot => slot != ownSlot);
        if (TakesTag(whole))
        {
            return [stem, .. others.Select(slot => Tagged(stem, slot))];
        }

        var endings = HashSlots.EndingsFor([.. whole, (byte)':']);
        return [stem, .. others.Select(slot => Numbered(stem, endings[slot]))];
    }

    private static bool HasTag(ReadOnlySpan<byte> whole) =>
        HashSlots.TagOf(Encoding.Latin1.GetString(whole)) is not null;

    // After "{}" or a lone "{", an added tag does not count.
    private static bool TakesTag(ReadOnlySpan<byte> whole) => !whole.Contains((byte)'{');

    private static string Tagged(string stem, int slot) =>
        string.Create(CultureInfo.InvariantCulture, $"{stem}:{{{HashSlots.TagFor(slot)}}}");

    private static string Numbered(string stem, int ending) =>
        string.Create(CultureInfo.InvariantCulture, $"{stem}:{ending}");

    private static byte[] Whole(ReadOnlySpan<byte> clientPrefix, string key) =>
        [.. clientPrefix, .. Encoding.UTF8.GetBytes(key)];
}
