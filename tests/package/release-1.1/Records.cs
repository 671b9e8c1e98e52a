// Written against release 1.1.0. Never edit this folder: if it fails, the library has broken a user.
using BitfieldMapper;

namespace Game;

[Flags]
public enum Perks : byte
{
    None = 0,
    Vip = 1,
    Veteran = 2,
    Banned = 4,
}

[BitfieldRecord("hero:{id}", Overflow = Overflow.Fail)]
public record Hero(
    [Bits("u32", 0, Initial = 1000)] uint Gold,
    [Bits("u8", 32, Max = 100, Initial = 80, Overflow = Overflow.Saturate)] byte Health,
    [Bits("i8", 40, Min = -5, Max = 5)] sbyte Karma,
    [Bits("u24", 48)] uint BestScore,
    [Bits("u8", 72)] Perks Perks,
    [Bits("u48", 80, Max = 30), Refills(EverySeconds = 300)] RefillingCount Stamina,
    [Bits("u24", 128, Max = 3), Resets(ResetPeriod.Day, TimeZone = "Asia/Tokyo", AtHour = 4)]
        ResettingCount Quests,
    [Bits("u40", 152)] DateTime? BannedUntil,
    [Bits("u24", 192)] TimeSpan? BestLap,
    [Bits("u4", 216, Length = 2)] byte[] Skills
);

[BitfieldRecord("bout:{id}", ExpiresAfterSeconds = 86_400)]
public record Bout([Bits("u8", 0)] byte Round);

[BitfieldRecord("limit:{id}", ExpiresAfterSeconds = 3600, SlidingExpiry = true)]
public record Limit([Bits("u48", 0, Max = 10), Refills(EverySeconds = 0.5)] RefillingCount Calls);

[BitfieldRecord("scores:{page}", RecordsPerKey = 1000, Size = 8, MaxId = 9999)]
public record struct Score(
    [Bits("u32", "#0", Overflow = Overflow.Fail)] uint Points,
    [Bits("u32", "#1")] uint Games
);

public readonly record struct PlayerId(long Value)
{
    public static implicit operator RecordId(PlayerId id) => id.Value;
}

[BitfieldRecord("league:{season}:player:{id}", Id = typeof(PlayerId))]
public record Season([Bits("u32", 0)] uint Wins);

[BitfieldRecord("guild:{id}", Id = typeof(Guid), Name = "Clan")]
public record Guild([Bits("u16", 0)] ushort Members, [Bits("u1", 16)] bool Open);

// A step that 1.1 added must keep yielding to these fields' own steps.
[BitfieldRecord("clash:{id}")]
public record Clash(
    [Bits("u1", 0)] bool Exists,
    [Bits("u8", 8)] Perks Perks,
    [Bits("u8", 16)] Perks PerksHas
);

/// <summary>Starts at noon tomorrow in UTC, and moves only when it is told to.</summary>
public sealed class Clock : TimeProvider
{
    public DateTimeOffset Now { get; set; } = DateTime.UtcNow.Date.AddHours(36);

    public override DateTimeOffset GetUtcNow() => Now;
}
