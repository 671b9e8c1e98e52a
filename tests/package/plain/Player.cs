// A class as a team already has it. check.sh lets dotnet format annotate it, and then edits it as they would.
using BitfieldMapper;

public enum Currency
{
    Gold,
    Gems,
    Dust,
}

public enum League
{
    Bronze,
    Silver,
}

public class Slot
{
    public int Item { get; set; }
    public byte Durability { get; set; }
}

[BitfieldRecord("player:{id}")]
public class Player
{
    public decimal Balance { get; set; }
    public double WinRatio { get; set; }
    public float CritChance { get; set; }
    public int? GuildId { get; set; }
    public League? League { get; set; }
    public bool? TakesMail { get; set; }
    public bool IsVip { get; set; }
    public DateTime CreatedAt { get; set; }
    public DateTimeOffset? BannedUntil { get; set; }
    public DateOnly LastBonus { get; set; }
    public TimeSpan PlayTime { get; set; }

    [Bits("u32", Length = 8, IndexedBy = typeof(Currency))]
    public uint[] Wallet { get; set; } = new uint[8];
    public Slot[] Equipment { get; set; } = [new(), new(), new()];
    public bool[] Achievements { get; set; } = new bool[300];
    public byte Level { get; set; }
    public long Experience { get; set; }
    public short Health { get; set; }
    public short Mana { get; set; }
    public ushort Strength { get; set; }
    public ushort Agility { get; set; }
    public ushort Wisdom { get; set; }
    public sbyte Karma { get; set; }
    public int Kills { get; set; }
    public int Deaths { get; set; }
    public int Assists { get; set; }
    public int Wins { get; set; }
    public int Losses { get; set; }
    public int Draws { get; set; }
    public int Streak { get; set; }
    public int BestStreak { get; set; }
    public int Rating { get; set; }
    public uint Quests { get; set; }
    public uint Raids { get; set; }
    public uint Trades { get; set; }
    public uint Friends { get; set; }
    public ulong DamageDealt { get; set; }
    public ulong DamageTaken { get; set; }
    public long Steps { get; set; }
    public bool HasSeenTutorial { get; set; }
    public uint OldScore { get; set; }
}
