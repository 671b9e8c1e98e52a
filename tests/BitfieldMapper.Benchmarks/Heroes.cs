namespace BitfieldMapper.Benchmarks;

/// <summary>246 bytes.</summary>
[BitfieldRecord("novice:{id}", Overflow = Overflow.Fail)]
public record Novice(
    [Bits("u32", 0)] uint Gold,
    [Bits("u32", 32)] uint Xp,
    [Bits("u16", 64, Length = 100)] ushort[] Items,
    [Bits("u1", 1664, Length = 300)] bool[] Achievements
);

/// <summary>1,046 bytes.</summary>
[BitfieldRecord("veteran:{id}", Overflow = Overflow.Fail)]
public record Veteran(
    [Bits("u32", 0)] uint Gold,
    [Bits("u32", 32)] uint Xp,
    [Bits("u16", 64, Length = 500)] ushort[] Items,
    [Bits("u1", 8064, Length = 300)] bool[] Achievements
);

/// <summary>64 KiB, the most that a record can have.</summary>
[BitfieldRecord("hoarder:{id}", Overflow = Overflow.Fail)]
public record Hoarder(
    [Bits("u32", 0)] uint Gold,
    [Bits("u32", 32)] uint Xp,
    [Bits("u16", 64, Length = 32_745)] ushort[] Items,
    [Bits("u1", 523_984, Length = 300)] bool[] Achievements
);

/// <summary>A veteran who has given up five items for stamina and journaled gems: 1,046 bytes.</summary>
[BitfieldRecord("hero:{id}", Overflow = Overflow.Fail)]
public record Hero(
    [Bits("u32", 0)] uint Gold,
    [Bits("u32", 32)] uint Xp,
    [Bits("u16", 64, Length = Hero.ItemCount)] ushort[] Items,
    [Bits("u32", 7984), Journaled] uint Gems,
    [Bits("u48", 8016, Max = Hero.MaxStamina), Refills(EverySeconds = 300)] RefillingCount Stamina,
    [Bits("u1", 8064, Length = Hero.AchievementCount)] bool[] Achievements
)
{
    public const int ItemCount = 495;
    public const int AchievementCount = 300;
    public const int MaxStamina = 1_000_000;
}
