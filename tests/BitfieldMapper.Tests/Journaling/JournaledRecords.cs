namespace BitfieldMapper.Tests;

[BitfieldRecord("purse:{id}", Overflow = Overflow.Fail)]
public record struct GemPurse([Bits("u32", 0), Journaled] uint Gems, [Bits("u32", 32)] uint Xp = 0);

/// <summary>Unaligned and wide fields, an array and flags, with initial values.</summary>
[BitfieldRecord("vault:{id}", Overflow = Overflow.Fail)]
public record Vault(
    [Bits("i64", 3, Initial = -5L), Journaled] long Debt,
    [Bits("u63", 67), Journaled] long Savings,
    [Bits("i13", 130, Min = -100, Max = 100, Initial = 7), Journaled] short Karma,
    [Bits("u5", 143, Length = 3), Journaled] byte[] Items,
    [Bits("u12", 158), Journaled] Perks Perks,
    [Bits("u8", 170)] byte Visits
);

[BitfieldRecord("tills:{page}", RecordsPerKey = 200, Size = 6, Overflow = Overflow.Fail)]
public record struct Till([Bits("u20", 2), Journaled] int Coins, [Bits("u16", 24)] ushort Sales = 0);

[BitfieldRecord("pass:{season}:{id}")]
public record struct SeasonPass(
    [Bits("u48", 0, Max = 10), Refills(EverySeconds = 60), Journaled] RefillingCount Tickets,
    [Bits("u24", 48, Max = 3, Overflow = Overflow.Fail), Resets(ResetPeriod.Day), Journaled] ResettingCount Claims
);

/// <summary>As many journaled values as a record can have.</summary>
[BitfieldRecord("stash:{id}")]
public record Stash([Bits("u8", 0, Length = 1024), Journaled] byte[] Cells);

#pragma warning disable BFM011 // They are versions of one record.

[BitfieldRecord("hoard:{id}")]
public record Hoard1([Bits("u16", 0), MovingTo("u40", 16), Journaled] long Gold);

[BitfieldRecord("hoard:{id}")]
public record Hoard2([Bits("u40", 16), MovedFrom("u16", 0), Journaled] long Coins);
