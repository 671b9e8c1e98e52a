namespace BitfieldMapper.Stages.Today;

[BitfieldRecord("hero:{id}", Overflow = Overflow.Fail)]
internal record struct Hero([Bits("u16", 0)] ushort Gold, [Bits("i48", 16)] long Bank) : IHoldsGold<ushort>;

[BitfieldRecord("guilds:{page}", RecordsPerKey = Purse.PerPage, Size = Purse.Size, Overflow = Overflow.Fail)]
internal record struct Guild([Bits("u16", 0)] ushort Gold, [Bits("i48", 16)] long Bank) : IHoldsGold<ushort>;

internal static class Build
{
    public static Realm Open(BitfieldStore store)
    {
        var heroes = new HeroRepository(store);
        var guilds = new GuildRepository(store);
        return new(
            store,
            new Purses<Hero, ushort>(heroes, heroes.Gold, (least, gold, bank) =>
                new HeroUpdate().RequireGoldAtLeast(least).IncrementGold(gold).IncrementBank(bank)
            ),
            new Purses<Guild, ushort>(guilds, guilds.Gold, (least, gold, bank) =>
                new GuildUpdate().RequireGoldAtLeast(least).IncrementGold(gold).IncrementBank(bank)
            )
        );
    }
}
