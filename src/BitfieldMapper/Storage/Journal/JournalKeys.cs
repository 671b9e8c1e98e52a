namespace BitfieldMapper;

/// <summary>
/// Names a journal's keys. A script writes a record and its stream together, so on a cluster the
/// journal's key is the stem of <see cref="SlotKeys"/>.
/// </summary>
internal static class JournalKeys
{
    public static string JournalOf(string prefix) => prefix + "bitfield:journal";

    public static StoreKey FollowersOf(string journal) => new(journal + ":followers");
}
