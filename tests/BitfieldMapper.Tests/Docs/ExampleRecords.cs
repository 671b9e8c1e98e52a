// The tests declare two of these again, with more fields.
#pragma warning disable BFM011

namespace BitfieldMapper.Tests.Docs;

// begin-snippet: player-stats
[BitfieldRecord("player:{id}:stats", NextFreeBit = 65)]
public record PlayerStats(
    [Bits("u32", 0, Overflow = Overflow.Fail)] uint Gold,
    [Bits("u32", 32)] uint Kills,
    [Bits("u1", 64)] bool RewardClaimed = false
);

// end-snippet

// begin-snippet: packed-record
[BitfieldRecord("scores:{page}", RecordsPerKey = 1000, Size = 8)]
public record struct Score([Bits("u32", "#0")] uint Points, [Bits("u32", "#1")] uint Games);

// end-snippet

[BitfieldRecord("player:v2:{id}")]
public record PlayerStatsV2([Bits("i64", 0)] long Gold, [Bits("u32", 64)] uint Kills);
