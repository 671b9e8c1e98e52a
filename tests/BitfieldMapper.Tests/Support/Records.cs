// The examples in Docs declare two of these again, as the manual shows them.
#pragma warning disable BFM011

namespace BitfieldMapper.Tests;

[BitfieldRecord("player:{id}:stats")]
public record PlayerStats(
    [Bits("u32", "#0", Overflow = Overflow.Fail)] uint Gold,
    [Bits("u32", "#1")] uint Kills,
    [Bits("u7", 64, Overflow = Overflow.Saturate)] byte Level = 0,
    [Bits("u1", 71)] bool RewardClaimed = false
);

[BitfieldRecord("wallet:{id}", Overflow = Overflow.Fail)]
public record struct Wallet(
    [Bits("i64", 3)] long Balance,
    [Bits("u16", 70)] ushort Items,
    [Bits("u63", 90)] ulong Savings = 0
);

/// <summary>Unaligned fields of every policy and sign, with gaps between them.</summary>
[BitfieldRecord("mixed:{id}")]
public record struct Mixed(
    [Bits("u3", 1)] byte Tiny,
    [Bits("i5", 4, Overflow = Overflow.Saturate)] sbyte Small,
    [Bits("i64", 13, Overflow = Overflow.Fail)] long Widest,
    [Bits("u63", 77, Overflow = Overflow.Saturate)] long Wide,
    [Bits("i33", 143)] long Middle
);

public enum Role : byte
{
    Guest,
    Member,
    Admin = 5,
}

[Flags]
public enum Perks
{
    None = 0,
    Mount = 1,
    Guild = 2,
    Bank = 8,
}

public sealed class PercentConverter : IBitsConverter<decimal>
{
    public long ToBits(decimal value) => (long)(value * 100);

    public decimal FromBits(long bits) => bits / 100m;
}

[BitfieldRecord("hero:{id}")]
public record Hero(
    [Bits("u3", 0)] Role Role,
    [Bits("u4", 3)] Perks Perks,
    [Bits("u1", 7)] bool Active,
    [Bits("u16", 8, Overflow = Overflow.Saturate)] DateOnly Joined,
    [Bits("i40", 24)] DateTimeOffset Seen,
    [Bits("u8", 64, Converter = typeof(PercentConverter))] decimal Health,
    [Bits("u4", 72, Length = 8, Overflow = Overflow.Fail)] byte[] Skills
)
{
    public static Hero Sample =>
        new(
            Role.Admin,
            Perks.Mount | Perks.Bank,
            true,
            new(2024, 2, 29),
            new(2026, 1, 2, 3, 4, 5, TimeSpan.Zero),
            0.75m,
            [1, 2, 3, 4, 5, 6, 7, 15]
        );
}

[BitfieldRecord("scores:{page}", RecordsPerKey = 1000, Size = 8)]
public record struct Score([Bits("u32", "#0")] uint Points, [Bits("u32", "#1")] uint Games);

[BitfieldRecord("slots:{page}", RecordsPerKey = 3, Size = 11)]
public record struct Slot(
    [Bits("i5", 2, Overflow = Overflow.Saturate)] sbyte Small,
    [Bits("i64", 9)] long Wide,
    [Bits("u4", 73, Length = 2, Overflow = Overflow.Fail)] byte[] Pair
);

/// <summary>The largest record allowed.</summary>
[BitfieldRecord("atlas:{id}")]
public record Atlas(
    [Bits("u7", 0, Overflow = Overflow.Fail)] byte Visits,
    [Bits("u63", 8, Length = 8321)] long[] Cells,
    [Bits("u8", 524_280)] byte Last
);
