#pragma warning disable BFM011 // They are versions of one record.

namespace BitfieldMapper.Tests;

// Each record at its four stages: before the move, and at deploys 1, 2 and 3.

[BitfieldRecord("miner:{id}", Overflow = Overflow.Fail)]
public record Miner0(
    [Bits("u16", 0)] ushort Gold,
    [Bits("u8", 16)] byte Gems,
    [Bits("u8", 24, Length = 2)] byte[] Ores
);

[BitfieldRecord("miner:{id}", Overflow = Overflow.Fail)]
public record Miner1(
    [Bits("u16", 0), MovingTo("u40", 40)] long Gold,
    [Bits("u8", 16)] byte Gems,
    [Bits("u8", 24, Length = 2), MovingTo("u16", 80, Length = 3)] int[] Ores
);

[BitfieldRecord("miner:{id}", Overflow = Overflow.Fail)]
public record Miner2(
    [Bits("u40", 40), MovedFrom("u16", 0)] long Gold,
    [Bits("u8", 16)] byte Gems,
    [Bits("u16", 80, Length = 3), MovedFrom("u8", 24, Length = 2)] int[] Ores
);

[BitfieldRecord("miner:{id}", Overflow = Overflow.Fail)]
public record Miner3([Bits("u40", 40)] long Gold, [Bits("u8", 16)] byte Gems, [Bits("u16", 80, Length = 3)] int[] Ores);

[BitfieldRecord("digger:{season}:{page}", RecordsPerKey = 500, Size = 8, Overflow = Overflow.Fail)]
public record struct Digger0([Bits("u16", 0)] ushort Gold, [Bits("u8", 16)] byte Gems);

[BitfieldRecord("digger:{season}:{page}", RecordsPerKey = 500, Size = 8, Overflow = Overflow.Fail)]
public record struct Digger1([Bits("u16", 0), MovingTo("u40", 24)] long Gold, [Bits("u8", 16)] byte Gems);

[BitfieldRecord("digger:{season}:{page}", RecordsPerKey = 500, Size = 8, Overflow = Overflow.Fail)]
public record struct Digger2([Bits("u40", 24), MovedFrom("u16", 0)] long Gold, [Bits("u8", 16)] byte Gems);

[BitfieldRecord("digger:{season}:{page}", RecordsPerKey = 500, Size = 8, Overflow = Overflow.Fail)]
public record struct Digger3([Bits("u40", 24)] long Gold, [Bits("u8", 16)] byte Gems);

[BitfieldRecord("oddity:{id}")]
public record Oddity1(
    [Bits("u8", 0, Overflow = Overflow.Saturate, Max = 1000, Initial = 7), MovingTo("u16", 24)] int Level,
    [Bits("u2", 8), MovingTo("u4", 40)] Perks Perks,
    [Bits("u12", 12), MovingTo("u20", 44)] TimeSpan? Best
);

[BitfieldRecord("oddity:{id}")]
public record Oddity2(
    [Bits("u16", 24, Overflow = Overflow.Saturate, Max = 1000, Initial = 7), MovedFrom("u8", 0)] int Level,
    [Bits("u4", 40), MovedFrom("u2", 8)] Perks Perks,
    [Bits("u20", 44), MovedFrom("u12", 12)] TimeSpan? Best
);
