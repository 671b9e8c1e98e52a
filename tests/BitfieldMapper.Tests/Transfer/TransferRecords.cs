namespace BitfieldMapper.Tests;

/// <summary>Every kind of field that has a rule.</summary>
[BitfieldRecord("transfer-knight:{id}")]
public record TransferKnight(
    [Bits("u32", 0, Initial = 1000)] uint Gold,
    [Bits("u7", 32, Max = 100, Overflow = Overflow.Saturate)] byte Health,
    [Bits("u4", 39)] Perks Perks,
    [Bits("u48", 43, Max = 30), Refills(EverySeconds = 3600)] RefillingCount Stamina,
    [Bits("u24", 91, Max = 3, Overflow = Overflow.Fail), Resets(ResetPeriod.Month)] ResettingCount Quests,
    [Bits("u32", 115)] DateTimeOffset? ExpiresAt,
    [Bits("u16", 147)] DateOnly? Born,
    [Bits("i64", 163)] TimeSpan Played,
    [Bits("u4", 227, Length = 2)] byte[] Skills
);

[BitfieldRecord("transfer-stock:{id}:{month}", Id = typeof(long))]
public record TransferStock([Bits("u16", 0)] ushort Count);
