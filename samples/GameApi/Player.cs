using BitfieldMapper;

namespace GameApi;

/// <summary>
/// Gold and potions have far more room than the game can fill, so giving them never fails.
/// The counts go by <see cref="GameRules"/>, which may allow up to 20 quests.
/// </summary>
[BitfieldRecord("player:{id}", Overflow = Overflow.Fail)]
internal sealed record Player(
    [Bits("u48", 0, Initial = 1000), Journaled] long Gold,
    [Bits("u48", 48)] long Potions,
    [Bits("u32", 96)] uint BestScore,
    [Bits("u48", 128, Max = 30), Refills(EverySeconds = 300)] RefillingCount Stamina,
    [Bits("u24", 176, Max = 20), Resets(ResetPeriod.Day)] ResettingCount Quests
);
