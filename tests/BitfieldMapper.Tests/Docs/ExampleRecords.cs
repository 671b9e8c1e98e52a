// The tests declare two of these again, with more fields.
#pragma warning disable BFM011

namespace BitfieldMapper.Tests.Docs;

// begin-snippet: player-stats
[BitfieldRecord("player:{id}:stats")]
public record PlayerStats(
    [Bits("u32", "#0", Overflow = Overflow.Fail)] uint Gold,
    [Bits("u32", "#1")] uint Kills,
    [Bits("u1", 64)] bool RewardClaimed = false
);

// end-snippet

// begin-snippet: member-kinds
[BitfieldRecord("ship:{id}")]
public record Ship(
    [Bits("u3", 0)] DayOfWeek Sails,
    [Bits("u16", 3)] DateOnly Launched,
    [Bits("u7", 19, Converter = typeof(Percent))] decimal Hull,
    [Bits("u4", 26, Length = 8, Overflow = Overflow.Saturate)] byte[] Guns,
    [NotStored] string? Name = null
);

public sealed class Percent : IBitsConverter<decimal>
{
    public long ToBits(decimal value) => (long)Math.Round(value * 100);

    public decimal FromBits(long bits) => bits / 100m;
}

// end-snippet

// begin-snippet: packed-record
[BitfieldRecord("scores:{page}", RecordsPerKey = 1000, Size = 8)]
public record struct Score([Bits("u32", "#0")] uint Points, [Bits("u32", "#1")] uint Games);

// end-snippet

[BitfieldRecord("player:v2:{id}")]
public record PlayerStatsV2([Bits("i64", 0)] long Gold, [Bits("u32", 64)] uint Kills);
