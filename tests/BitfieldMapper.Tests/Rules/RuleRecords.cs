namespace BitfieldMapper.Tests;

[BitfieldRecord("knight:{id}", Overflow = Overflow.Fail)]
public record Knight(
    [Bits("u32", 0, Initial = 1000)] uint Gold,
    [Bits("u7", 32, Max = 100, Initial = 100, Overflow = Overflow.Saturate)] byte Health,
    [Bits("u24", 39)] uint BestScore,
    [Bits("u8", 63)] Perks Perks,
    [Bits("u48", 71, Max = 30), Refills(EverySeconds = 300)] RefillingCount Stamina,
    [Bits("u24", 119, Max = 3), Resets(ResetPeriod.Day, TimeZone = "Asia/Shanghai", AtHour = 4)] ResettingCount Quests,
    [Bits("u32", 143)] DateTimeOffset? BannedUntil
);

/// <summary>A knight without initial values, which can therefore be packed.</summary>
[BitfieldRecord("squires:{page}", RecordsPerKey = 5, Size = 23, Overflow = Overflow.Fail)]
public record Squire(
    [Bits("u32", 0)] uint Gold,
    [Bits("u7", 32, Max = 100, Overflow = Overflow.Saturate)] byte Health,
    [Bits("u48", 71, Max = 30), Refills(EverySeconds = 300)] RefillingCount Stamina,
    [Bits("u24", 119, Max = 3), Resets(ResetPeriod.Day)] ResettingCount Quests,
    [Bits("u4", 143, Length = 2, Max = 9)] byte[] Skills
);

[BitfieldRecord("duel:{id}", ExpiresAfterSeconds = 86_400)]
public record Duel(
    [Bits("u8", 0)] byte Round = 0,
    [Bits("u8", 8, Overflow = Overflow.Fail)] byte Lives = 0,
    [Bits("u4", 16)] Perks Perks = 0,
    [Bits("u48", 24, Max = 3), Refills(EverySeconds = 60)] RefillingCount Dodges = default
);

[BitfieldRecord("lobby:{id}", ExpiresAfterSeconds = 600, SlidingExpiry = true)]
public record Lobby([Bits("u8", 0)] byte Players, [Bits("u4", 8, Length = 2)] byte[] Seats);

[BitfieldRecord("timing:{id}")]
public record struct Timing(
    [Bits("u33", 0)] DateTime Seen,
    [Bits("i40", 33)] TimeSpan Played,
    [Bits("u24", 73)] TimeSpan? BestLap,
    [Bits("u16", 97)] DateOnly? Won,
    [Bits("u20", 113), Resets(ResetPeriod.Day, TimeZone = "America/New_York", AtHour = 2)] ResettingCount Daily,
    [Bits("u20", 133), Resets(ResetPeriod.Week)] ResettingCount Weekly,
    [Bits("u20", 153), Resets(ResetPeriod.Month)] ResettingCount Monthly
);

[BitfieldRecord("guild:{id}", Overflow = Overflow.Fail)]
public record Guildhall([Bits("u24", 0), Resets(ResetPeriod.Week, FirstDay = DayOfWeek.Sunday)] ResettingCount Raids);
