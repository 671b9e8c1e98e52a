namespace BitfieldMapper.Stages.Deploy2;

[BitfieldRecord("hero:{id}", Overflow = Overflow.Fail)]
internal record struct Hero([Bits("u40", 64), MovedFrom("u16", 0)] long Gold, [Bits("i48", 16)] long Bank)
    : IHoldsGold<long>;

[BitfieldRecord("guilds:{page}", RecordsPerKey = Purse.PerPage, Size = Purse.Size, Overflow = Overflow.Fail)]
internal record struct Guild([Bits("u40", 64), MovedFrom("u16", 0)] long Gold, [Bits("i48", 16)] long Bank)
    : IHoldsGold<long>;

internal static class Build
{
    public static Realm Open(BitfieldStore store)
    {
        var heroes = new HeroRepository(store);
        var guilds = new GuildRepository(store);
        return new(
            store,
            new Purses<Hero, long>(heroes, heroes.Gold, (least, gold, bank) =>
                new HeroUpdate().RequireGoldAtLeast(least).IncrementGold(gold).IncrementBank(bank)
            ),
            new Purses<Guild, long>(guilds, guilds.Gold, (least, gold, bank) =>
                new GuildUpdate().RequireGoldAtLeast(least).IncrementGold(gold).IncrementBank(bank)
            )
        );
    }
}
