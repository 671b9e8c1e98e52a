namespace BitfieldMapper.Tests.Ordinary;

public enum Currency
{
    Gold,
    Gems,
    Dust,
}

public enum Limb : byte
{
    Head,
    Hand,
}

[Flags]
public enum Boons : byte
{
    None = 0,
    Swift = 1,
    Lucky = 2,
}

[BitfieldGroup(Bits = 48)]
public record struct Slot([Bits("u16", 0)] ushort Item, [Bits("u8", 16)] byte Durability);

[BitfieldRecord("hero:{{{id}}}", Overflow = Overflow.Fail)]
public record Hero(
    [Bits("u40", 0, Scale = 2)] decimal Balance,
    [Bits("u31", 40)] int? GuildId,
    [Bits("u32", 72, Length = 8, IndexedBy = typeof(Currency))] uint[] Wallet,
    [BitsAt(328, Length = 3)] Slot[] Equipment,
    [BitsAt(472)] Slot Pet,
    [Bits("u40", 520)] TimeSpan PlayTime
);

/// <summary>A class with a member of each kind, another group in it, and a move.</summary>
[BitfieldGroup(Bits = 200)]
public sealed class Mount
{
    [Bits("i12", 0, Scale = 1, Initial = 1.5)]
    public double Speed { get; set; }

    [Bits("u4", 12, Length = 2, IndexedBy = typeof(Limb))]
    public byte[] Armour { get; set; } = new byte[2];

    [BitsAt(20)]
    public Slot Saddle { get; init; }

    [Bits("u2", 68)]
    public bool? IsTame { get; set; }

    [Bits("u48", 70, Max = 5), Refills(EverySeconds = 60)]
    public RefillingCount Breath { get; set; }

    [Bits("u4", 118), MovingTo("u16", 122)]
    public ushort Level { get; set; }
}

[BitfieldRecord("stable:{id}")]
public record Stable(
    [BitsAt(0, Length = 2, IndexedBy = typeof(Limb)), Journaled] Mount[] Mounts,
    [Bits("u20", 400, Scale = 2), Journaled] decimal? Rent,
    [Bits("u2", 420, Length = 2)] Boons[] Boons,
    [Bits("u16", 424, Length = 2)] DateOnly[] Visits,
    [Bits("i16", 456, Length = 2, Scale = 3)] float[] Odds,
    [Bits("u1", 488, Length = 300)] bool[] Achievements
);

[BitfieldRecord("driver:{page}", RecordsPerKey = 4, Size = 24, Overflow = Overflow.Fail)]
public record struct Driver(
    [Bits("i20", 0, Scale = 3)] decimal Profit,
    [Bits("i8", 20)] int? Handicap,
    [Bits("u16", 28, Scale = 2)] double? Lap,
    [Bits("u3", 44)] Currency? Prize,
    [Bits("u8", 48, Length = 3, IndexedBy = typeof(Currency))] byte[] Wins,
    [BitsAt(72, Length = 2)] Slot[] Tyres
);

internal static class Heroes
{
    public static Hero Empty => new(0, null, new uint[8], new Slot[3], default, TimeSpan.Zero);

    public static Driver NoDriver => new(0, null, null, null, new byte[3], new Slot[2]);
}
