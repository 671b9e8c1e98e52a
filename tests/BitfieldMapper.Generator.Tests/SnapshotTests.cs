using System.Runtime.CompilerServices;

namespace BitfieldMapper.Generator.Tests;

/// <summary>
/// The generated names are public API, so every change to the generated code is reviewed here.
/// </summary>
public class SnapshotTests
{
    [ModuleInitializer]
    internal static void Initialize() => VerifySourceGenerators.Initialize();

    [Fact]
    public Task Keyed() =>
        SnapshotAsync(
            """
            namespace Game;

            [System.Flags] public enum Perks : byte { Mount = 1, Bank = 4 }

            public class Percent : IBitsConverter<float>
            {
                public long ToBits(float value) => (long)(value * 100);
                public float FromBits(long bits) => bits / 100f;
            }

            [BitfieldRecord("hero:{id}")]
            public record Hero(
                [Bits("u32", "#0", Overflow = Overflow.Fail)] uint Gold,
                [Bits("u1", 32)] bool Active,
                [Bits("u3", 33)] Perks Perks,
                [Bits("u16", 36)] System.DateOnly Joined,
                [Bits("i20", 52, Overflow = Overflow.Saturate)] int Karma,
                [Bits("u8", 72, Converter = typeof(Percent))] float Health,
                [Bits("u4", 80, Length = 8)] byte[] Skills);
            """
        );

    [Fact]
    public Task Packed() =>
        SnapshotAsync(
            """
            [BitfieldRecord("scores:{page}", RecordsPerKey = 500, Size = 16)]
            internal struct Score
            {
                [Bits("u32", "#1")] public System.DateTimeOffset Store { get; init; }
            }
            """
        );

    [Fact]
    public Task Rules() =>
        SnapshotAsync(
            """
            public readonly record struct PlayerId(long Value)
            {
                public static implicit operator RecordId(PlayerId id) => id.Value;
            }

            [BitfieldRecord("season:{season}:{id}", Overflow = Overflow.Fail, Id = typeof(PlayerId), ExpiresAfterSeconds = 60)]
            public record Player(
                [Bits("u7", 0, Min = 1, Max = 100, Initial = 100)] byte Health,
                [Bits("u48", 7, Max = 30), Refills(EverySeconds = 1.001)] RefillingCount Stamina,
                [Bits("u24", 55, Max = 3), Resets(ResetPeriod.Week, TimeZone = "Asia/Shanghai", AtHour = 4)] ResettingCount Quests,
                [Bits("u32", 79)] System.DateTime? BannedUntil);
            """
        );

    [Fact]
    public Task MovingTo() =>
        SnapshotAsync(
            """
            [BitfieldRecord("hero:{id}")]
            public record Hero(
                [Bits("u16", 0, Initial = 50), MovingTo("u40", 40)] long Gold,
                [Bits("u8", 16)] byte Level,
                [Bits("u4", "#6", Length = 4), MovingTo("u8", "#10", Length = 6)] byte[] Skills);
            """
        );

    [Fact]
    public Task MovedFrom() =>
        SnapshotAsync(
            """
            [BitfieldRecord("hero:{id}")]
            public record Hero(
                [Bits("u40", 40, Initial = 50), MovedFrom("u16", 0)] long Gold,
                [Bits("u8", 16)] byte Level,
                [Bits("u8", "#10", Length = 6), MovedFrom("u4", "#6", Length = 4)] byte[] Skills);
            """
        );

    [Fact]
    public Task Journaled() =>
        SnapshotAsync(
            """
            [BitfieldRecord("wallet:{id}")]
            public record Wallet([Bits("u32", 0), Journaled] uint Gems);
            """
        );

    [Fact]
    public Task Ordinary() =>
        SnapshotAsync(
            """
            public enum Currency { Gold, Gems }

            [BitfieldGroup(Bits = 24)]
            public record Slot([Bits("u16", 0)] ushort Item);

            [BitfieldRecord("hero:{id}")]
            public record Hero(
                [Bits("u40", 0, Scale = 2)] decimal Balance,
                [Bits("i8", 40)] int? Karma,
                [Bits("u8", 48, Length = 2, IndexedBy = typeof(Currency))] byte[] Wallet,
                [BitsAt(64, Length = 2)] Slot[] Equipment);
            """
        );

    [Fact]
    public Task Sourced() =>
        SnapshotAsync(
            """
            [BitfieldRecord("hero:{source}:{id}", UnloadAfterSeconds = 3600)]
            public record Hero([Bits("u63", 0), Revision] long Revision, [Bits("u1", 63)] bool Vip);
            """
        );

    private static async Task SnapshotAsync(string declarations)
    {
        var compiled = Compiled.From(ShapeTests.Declare(declarations), language: Compiled.OldLanguage);
        compiled.Emit();
        await Verify(compiled.Driver).UseDirectory("Snapshots");
    }
}
