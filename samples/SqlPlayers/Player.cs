using BitfieldMapper;

namespace SqlPlayers;

/// <summary>The numbers that change all the time. Redis has them while the player is active.</summary>
[BitfieldRecord(
    "sql-player:{id}",
    Id = typeof(long),
    UnloadAfterSeconds = 3600,
    Overflow = Overflow.Fail,
    NextFreeBit = 144
)]
public record Player(
    [Bits("u63", 0), Revision] long Revision,
    [Bits("u32", 64)] long Gold,
    [Bits("u32", 96)] long Kills,
    [Bits("u16", 128)] int Potions
);
