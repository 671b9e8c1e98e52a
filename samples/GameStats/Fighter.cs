using BitfieldMapper;

namespace GameStats;

/// <summary>A player in the arena. One stamina comes back every five minutes.</summary>
[BitfieldRecord("player:{id}:arena")]
internal sealed record Fighter(
    [Bits("u8", 0, Max = 100, Initial = 100, Overflow = Overflow.Saturate)] byte Health,
    [Bits("u24", 8)] uint BestScore,
    [Bits("u48", 32, Max = 30), Refills(EverySeconds = 300)] RefillingCount Stamina
);
