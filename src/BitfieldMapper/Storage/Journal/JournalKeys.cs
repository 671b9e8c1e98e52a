using System.Globalization;
using System.Text;

namespace BitfieldMapper;

/// <summary>
/// Names a journal's keys. A script writes a record and its stream together, so on a cluster each
/// slot has a stream of its own.
/// </summary>
/// <remarks>The stream of one server keeps its name in a cluster, and serves the slot that it falls in.</remarks>
internal static class JournalKeys
{
    public static string JournalOf(string prefix) => prefix + "bitfield:journal";

    public static StoreKey FollowersOf(string journal) => new(journal + ":followers");

    /// <summary>The stream in a key's cluster slot.</summary>
    public static string StreamBeside(string key, string journal, ReadOnlySpan<byte> clientPrefix)
    {
        var slot = HashSlots.Of(Whole(clientPrefix, key));
        var whole = Whole(clientPrefix, journal);
        if (HashSlots.Of(whole) == slot)
        {
            return journal;
        }

        return TakesTag(whole)
            ? Tagged(journal, slot)
            : Numbered(journal, HashSlots.EndingFor([.. whole, (byte)':'], slot));
    }

    /// <summary>Every stream that a cluster can have, starting with that of one server.</summary>
    public static string[] AllStreams(string journal, ReadOnlySpan<byte> clientPrefix)
    {
        var whole = Whole(clientPrefix, journal);
        if (HashSlots.TagOf(Encoding.Latin1.GetString(whole)) is not null)
        {
            return [journal];
        }

        var ownSlot = HashSlots.Of(whole);
        var others = Enumerable.Range(0, HashSlots.Count).Where(slot => slot != ownSlot);
        if (TakesTag(whole))
        {
            return [journal, .. others.Select(slot => Tagged(journal, slot))];
        }

        var endings = HashSlots.EndingsFor([.. whole, (byte)':']);
        return [journal, .. others.Select(slot => Numbered(journal, endings[slot]))];
    }

    // After "{}" or a lone "{", an added tag does not count.
    private static bool TakesTag(ReadOnlySpan<byte> whole) => !whole.Contains((byte)'{');

    private static string Tagged(string journal, int slot) =>
        string.Create(CultureInfo.InvariantCulture, $"{journal}:{{{HashSlots.TagFor(slot)}}}");

    private static string Numbered(string journal, int ending) =>
        string.Create(CultureInfo.InvariantCulture, $"{journal}:{ending}");

    private static byte[] Whole(ReadOnlySpan<byte> clientPrefix, string key) =>
        [.. clientPrefix, .. Encoding.UTF8.GetBytes(key)];
}
