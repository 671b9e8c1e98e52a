// Other tests declare records with the same keys.
#pragma warning disable BFM011

namespace BitfieldMapper.Tests.Recipes;

// begin-snippet: recipe-hero
[BitfieldRecord("hero:{id}", Overflow = Overflow.Fail)]
public record Hero(
    [Bits("u32", 0, Initial = 1000)] uint Gold,
    [Bits("u8", 32)] byte Potions,
    [Bits("u8", 40, Max = 100, Initial = 100, Overflow = Overflow.Saturate)] byte Health,
    [Bits("u32", 48)] uint BestScore,
    [Bits("u48", 80, Max = 30), Refills(EverySeconds = 300)] RefillingCount Stamina,
    [Bits("u24", 128, Max = 3), Resets(ResetPeriod.Day, TimeZone = "Asia/Tokyo", AtHour = 4)] ResettingCount Quests,
    [Bits("u32", 152)] DateTimeOffset? BannedUntil
);

// end-snippet

// begin-snippet: recipe-limiter-record
[BitfieldRecord("limit:{id}", ExpiresAfterSeconds = 60, SlidingExpiry = true)]
public record Limit([Bits("u48", 0, Max = 10), Refills(EverySeconds = 0.5)] RefillingCount Calls);

// end-snippet

// begin-snippet: recipe-sparse-record
[BitfieldRecord("ratings:{page}", RecordsPerKey = 2000, Size = 4)]
public record struct Rating([Bits("u32", 0)] uint Points);

// end-snippet

// begin-snippet: recipe-season-record
[BitfieldRecord("season:{season}:player:{id}")]
public record SeasonStats([Bits("u32", 0)] uint Wins);

// end-snippet
