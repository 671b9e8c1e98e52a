using BitfieldMapper;

namespace GameStats;

[BitfieldRecord("player:{id}:stats")]
internal sealed record PlayerStats(
    [Bits("u32", "#0", Overflow = Overflow.Fail)] uint Gold,
    [Bits("u32", "#1")] uint Kills,
    [Bits("u7", 64, Overflow = Overflow.Saturate)] byte Level = 0,
    [Bits("u1", 71)] bool RewardClaimed = false,
    [Bits("u8", 72, Overflow = Overflow.Fail)] byte Potions = 0
);
