// Written against release 1.2.0. Never edit this folder: if it fails, the library has broken a user.
using BitfieldMapper;

namespace Game;

[BitfieldRecord("hero:{id}", Overflow = Overflow.Fail)]
public record Hero(
    [Bits("u48", 0, Max = 30), Refills(EverySeconds = 300)] RefillingCount Stamina,
    [Bits("u24", 48, Max = 5), Resets(ResetPeriod.Week, FirstDay = DayOfWeek.Thursday)] ResettingCount Quests
);

[BitfieldRecord("wallet:{id}", Overflow = Overflow.Fail)]
public record Wallet(
    [Bits("u32", 0, Initial = 100), Journaled] uint Gems,
    [Bits("u8", 32, Length = 3), Journaled] byte[] Items,
    [Bits("u32", 56)] uint Xp
);

[BitfieldRecord("limit:{id}", ExpiresAfterSeconds = 3600, SlidingExpiry = true)]
public record Limit([Bits("u48", 0, Max = 10), Refills(EverySeconds = 2)] RefillingCount Calls);

[BitfieldRecord("scores:{page}", RecordsPerKey = 1000, Size = 8, MaxId = 9999)]
public record struct Score([Bits("u32", 0)] uint Points, [Bits("u32", 32)] DateTimeOffset? ReachedAt);

[BitfieldRecord("league:{season}:player:{id}")]
public record Season([Bits("u32", 0)] uint Wins);

// Four builds of one record, so they share its keys.
#pragma warning disable BFM011
[BitfieldRecord("miner:{id}", Overflow = Overflow.Fail)]
public record MinerToday([Bits("u16", 0)] ushort Ore, [Bits("u4", 16, Length = 2)] byte[] Tools);

[BitfieldRecord("miner:{id}", Overflow = Overflow.Fail)]
public record MinerDeploy1(
    [Bits("u16", 0), MovingTo("u40", 24)] long Ore,
    [Bits("u4", 16, Length = 2), MovingTo(type: "u8", offset: "#8", Length = 3)] byte[] Tools
);

[BitfieldRecord("miner:{id}", Overflow = Overflow.Fail)]
public record MinerDeploy2(
    [Bits("u40", 24), MovedFrom(type: "u16", offset: 0)] long Ore,
    [Bits("u8", "#8", Length = 3), MovedFrom("u4", "#4", Length = 2)] byte[] Tools
);

[BitfieldRecord("miner:{id}", Overflow = Overflow.Fail)]
public record MinerDeploy3([Bits("u40", 24)] long Ore, [Bits("u8", "#8", Length = 3)] byte[] Tools);
#pragma warning restore BFM011

public sealed class Tuning
{
    public required RefillRate Vip { get; set; }

    public required ResetSchedule Local { get; set; }
}
