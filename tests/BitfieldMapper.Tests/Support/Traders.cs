namespace BitfieldMapper.Tests;

/// <summary>1,046 bytes, of which the last has four spare bits.</summary>
[BitfieldRecord("trader:{id}", Overflow = Overflow.Fail)]
public record Trader(
    [Bits("u32", 0)] uint Gold,
    [Bits("u32", 32)] uint Xp,
    [Bits("u16", 64, Length = 500)] ushort[] Items,
    [Bits("u1", 8064, Length = 300)] bool[] Feats
)
{
    public static Trader With(uint gold) => new(gold, 0, new ushort[500], new bool[300]);
}

/// <summary>A large record with a journal, whose elements are not aligned and share bytes.</summary>
[BitfieldRecord("vaulted:{id}", Overflow = Overflow.Fail)]
public record VaultedTrader(
    [Bits("u13", 1)] ushort Gold,
    [Bits("u5", 14, Length = 900)] byte[] Items,
    [Bits("i3", 4514, Length = 40), Journaled] sbyte[] Karma,
    [Bits("i61", 4634, Length = 20)] long[] Hoard,
    [Bits("u32", 5856), Journaled] uint Gems
);

/// <summary>Nearly the largest record, with initial values far apart.</summary>
[BitfieldRecord("endowed:{id}", Overflow = Overflow.Fail)]
public record EndowedTrader(
    [Bits("u32", 0, Initial = 100)] uint Gold,
    [Bits("u16", 32, Length = 32_000)] ushort[] Items,
    [Bits("u32", 512_032, Initial = 7), Journaled] uint Gems
);

/// <summary>A long run of fields that ends within a byte, and a field after a gap.</summary>
[BitfieldRecord("gapped:{id}")]
public record GappedTrader([Bits("u7", 0, Length = 201)] byte[] Items, [Bits("u32", 1416)] uint Gold);

/// <summary>Packed, with room after its fields.</summary>
[BitfieldRecord("roomy:{page}", RecordsPerKey = 4, Size = 300)]
public record RoomyTrader([Bits("u8", 0, Length = 200)] byte[] Items);

/// <summary>Nearly every byte has an initial value.</summary>
[BitfieldRecord("stocked:{id}", Overflow = Overflow.Fail)]
public record StockedTrader([Bits("u8", 0, Length = 60_000, Initial = 1)] byte[] Items);
