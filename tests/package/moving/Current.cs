// The builds that are compiled against today's packages.

#pragma warning disable BFM011 // They are versions of one record.

using BitfieldMapper;

[BitfieldRecord("hero:{id}")]
public record GrownHero([Bits("u16", 0)] ushort Gold, [Bits("u4", 16, Length = 300)] byte[] Items);

[BitfieldRecord("hero:{id}")]
public record MovingHero(
    [Bits("u16", 0), MovingTo("u40", 1280)] long Gold,
    [Bits("u4", 16, Length = 200)] byte[] Items
);

[BitfieldRecord("hero:{id}")]
public record MovedHero(
    [Bits("u40", 1280), MovedFrom("u16", 0)] long Gold,
    [Bits("u4", 16, Length = 300)] byte[] Items
);

[BitfieldRecord("clan:{id}", Overflow = Overflow.Fail)]
public record Clan(
    [Bits("u16", 0, Initial = 10)] ushort Gold,
    [Bits("u4", 16, Length = 2)] byte[] Items,
    [Bits("u24", 24, Max = 3), Resets(ResetPeriod.Week)] ResettingCount Raids
);

[BitfieldRecord("clan:{id}", Overflow = Overflow.Fail)]
public record JournaledClan(
    [Bits("u16", 0, Initial = 10), Journaled] ushort Gold,
    [Bits("u4", 16, Length = 2)] byte[] Items,
    [Bits("u24", 24, Max = 3), Resets(ResetPeriod.Week, FirstDay = DayOfWeek.Friday)] ResettingCount Raids
);

[BitfieldRecord("hero:{id}", UnloadAfterSeconds = 60)]
public record SourcedHero(
    [Bits("u16", 0)] ushort Gold,
    [Bits("u4", 16, Length = 200)] byte[] Items,
    [Bits("u63", 816), Revision] long Revision
);

public sealed class OneHero : IBitfieldSource<SourcedHero>
{
    public async Task<IReadOnlyDictionary<RecordId, SourcedHero>> LoadAsync(
        IReadOnlyList<RecordId> ids,
        CancellationToken token
    ) => new Dictionary<RecordId, SourcedHero> { [1] = new(500, new byte[200], 0) };

    public Task SaveAsync(IReadOnlyDictionary<RecordId, SourcedHero> records, CancellationToken token) =>
        throw new InvalidOperationException("This build never saves.");
}

internal static partial class Builds
{
    public static Task PlayAsync(string build, BitfieldStore store)
    {
        var grown = new GrownHeroRepository(store);
        var moving = new MovingHeroRepository(store);
        var moved = new MovedHeroRepository(store);
        var clans = new ClanRepository(store);
        var journaled = new JournaledClanRepository(store);
        var sourced = new SourcedHeroRepository(store, new OneHero());
        return build switch
        {
            "sourced" => PlayAsync(sourced, sourced.Gold, sourced.Items),
            "grown" => PlayAsync(grown, grown.Gold, grown.Items),
            "deploy-1" => PlayAsync(moving, moving.Gold, moving.Items),
            "deploy-2" => PlayAsync(moved, moved.Gold, moved.Items),
            "clan" => PlayAsync(clans, clans.Gold, clans.Items),
            "journaled" => PlayAsync(journaled, journaled.Gold, journaled.Items),
            _ => throw new ArgumentException($"There is no build {build}."),
        };
    }
}
