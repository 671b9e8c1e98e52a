// The builds that are compiled against the packages of release 1.1.

#pragma warning disable BFM011 // They are versions of one record.

using BitfieldMapper;

[BitfieldRecord("hero:{id}")]
public record Hero([Bits("u16", 0)] ushort Gold, [Bits("u4", 16, Length = 200)] byte[] Items);

// Its new field makes the release write the recorded layout again.
[BitfieldRecord("hero:{id}")]
public record PatchedHero(
    [Bits("u16", 0)] ushort Gold,
    [Bits("u4", 16, Length = 200)] byte[] Items,
    [Bits("u8", 1400)] byte Level
);

[BitfieldRecord("clan:{id}", Overflow = Overflow.Fail)]
public record Clan(
    [Bits("u16", 0, Initial = 10)] ushort Gold,
    [Bits("u4", 16, Length = 2)] byte[] Items,
    [Bits("u24", 24, Max = 3), Resets(ResetPeriod.Week)] ResettingCount Raids
);

internal static partial class Builds
{
    public static Task PlayAsync(string build, BitfieldStore store)
    {
        var heroes = new HeroRepository(store);
        var patched = new PatchedHeroRepository(store);
        var clans = new ClanRepository(store);
        return build switch
        {
            "released" => PlayAsync(heroes, heroes.Gold, heroes.Items),
            "patched" => PlayAsync(patched, patched.Gold, patched.Items),
            "clan" => PlayAsync(clans, clans.Gold, clans.Items),
            _ => throw new ArgumentException($"There is no build {build}."),
        };
    }
}
