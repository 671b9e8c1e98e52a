namespace BitfieldMapper.Tests;

// The hash tag is in the templates, not in the prefix. So there is one journal, which on a cluster
// has a stream for each realm.

[BitfieldRecord("strongbox:{{{realm}}}:{id}")]
public record Strongbox(
    [Bits("i64", 3, Initial = -5L), Journaled] long Debt,
    [Bits("u32", 67, Initial = 500, Overflow = Overflow.Fail), Journaled] uint Gems,
    [Bits("u5", 99, Length = 3), Journaled] byte[] Items,
    [Bits("u16", 114)] ushort Pulls
);

[BitfieldRecord("booths:{{{realm}}}:{page}", RecordsPerKey = 4, Size = 5)]
public record struct Booth([Bits("u20", 2), Journaled] int Coins, [Bits("u16", 24)] ushort Sales = 0);
