using BitfieldMapper;

[BitfieldRecord("player:{id}:stats")]
public record PlayerStats(
    [Bits("u32", "#0", Overflow = Overflow.Fail)] uint Gold,
    [Bits("u32", "#1")] uint Kills,
    [Bits("u7", 64, Overflow = Overflow.Saturate)] byte Level = 0,
    [Bits("u1", 71)] bool RewardClaimed = false
);
