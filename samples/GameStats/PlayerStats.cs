using BitfieldMapper;

namespace GameStats;

/// <summary>A player who has never been written has 1,000 gold, and is at level 1.</summary>
[BitfieldRecord("player:{id}:stats")]
internal sealed record PlayerStats(
    [Bits("u32", "#0", Initial = 1000, Overflow = Overflow.Fail)] uint Gold,
    [Bits("u32", "#1")] uint Kills,
    [Bits("u7", 64, Initial = 1, Overflow = Overflow.Saturate)] byte Level,
    [Bits("u1", 71)] bool RewardClaimed,
    [Bits("u8", 72, Overflow = Overflow.Fail)] byte Potions
);
