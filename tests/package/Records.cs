using System.Text.Json.Serialization;
using BitfieldMapper;

[BitfieldRecord("player:{id}:stats")]
public record PlayerStats(
    [Bits("u32", "#0", Overflow = Overflow.Fail)] uint Gold,
    [Bits("u32", "#1")] uint Kills,
    [Bits("u7", 64, Overflow = Overflow.Saturate)] byte Level = 0,
    [Bits("u1", 71)] bool RewardClaimed = false
);

// Its decoder goes through accessors, which Native AOT must keep.
[BitfieldRecord("pet:{id}")]
public class Pet
{
    [Bits("u8", 0)]
    public byte Age { get; init; }

    [NotStored]
    public required string Label { get; set; } = "none";
}

// Its reset needs the system's time zones.
[BitfieldRecord("season:{season}:hero:{id}", Overflow = Overflow.Fail)]
public record Hero(
    [Bits("u8", 0, Max = 100, Initial = 80, Overflow = Overflow.Saturate)] byte Health,
    [Bits("u48", 8, Max = 30), Refills(EverySeconds = 3600)] RefillingCount Stamina,
    [Bits("u24", 56, Max = 3), Resets(ResetPeriod.Day, TimeZone = "Asia/Tokyo", AtHour = 4)] ResettingCount Quests
);

[BitfieldRecord("scores:{page}", RecordsPerKey = 1000, Size = 4, MaxId = 9999)]
public record struct Score([Bits("u32", 0)] uint Points);

[BitfieldRecord("wallet:{{{id}}}", Overflow = Overflow.Fail)]
public record Wallet([Bits("i64", 0), Journaled] long Gems, [Bits("u32", 64)] uint Xp);

[BitfieldGroup(Bits = 16)]
public record struct Gear([Bits("u10", 0, Scale = 1)] float Weight, [Bits("u4", 10)] DayOfWeek? Due);

[BitfieldRecord("shop:{id}", Overflow = Overflow.Fail)]
public record Shop(
    [Bits("u40", 0, Scale = 2)] decimal Balance,
    [Bits("u8", 40, Length = 7, IndexedBy = typeof(DayOfWeek))] int?[] Visits,
    [BitsAt(96, Length = 2)] Gear[] Stock
);

[JsonSerializable(typeof(Dictionary<RecordId, RecordId>))]
[JsonSerializable(typeof(Hero))]
internal sealed partial class GameJson : JsonSerializerContext;
