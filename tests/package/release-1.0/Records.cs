// Written against release 1.0.0. Never edit this folder: if it fails, the library has broken a user.
using BitfieldMapper;

namespace Game
{
    [Flags]
    public enum Perks : byte { None = 0, Vip = 1, Veteran = 2 }

    public enum Rank : byte { Recruit, Captain }

    public sealed class Percent : IBitsConverter<decimal>
    {
        public long ToBits(decimal value) => (long)(value * 100);

        public decimal FromBits(long bits) => bits / 100m;
    }

    [BitfieldRecord("hero:{id}", Overflow = Overflow.Fail)]
    public record Hero(
        [Bits("u32", "#0")] uint Gold = 1000,
        [Bits("u7", 32, Overflow = Overflow.Saturate)] byte Level = 0,
        [Bits("u1", 39)] bool Claimed = false,
        [Bits("u2", 40)] Rank Rank = Rank.Recruit,
        [Bits("u6", 42)] Perks Perks = Perks.None,
        [NotStored] string Note = "none"
    );

    [BitfieldRecord("ship:{{{id}}}", Name = "Vessel")]
    internal sealed class Ship
    {
        [Bits("u16", 0)] public DateOnly Launched { get; init; }
        [Bits("u32", 16)] public DateTimeOffset Seen { get; set; }
        [Bits("u7", 48, Converter = typeof(Percent))] public decimal Hull { get; init; }
        [Bits("u4", 56, Length = 2)] public required byte[] Guns { get; init; }
        [Bits("u1", 64, Length = 2)] public required bool[] Sails { get; init; }
        [Bits("i8", 72)] public sbyte Store { get; init; }
        [NotStored] public required string? Name { get; init; }
    }

    [BitfieldRecord("scores:{page}", RecordsPerKey = 1000, Size = 8)]
    public record struct Score([Bits("u32", "#0")] uint Points, [Bits("u32", "#1")] uint Games);

    [BitfieldRecord("narrow:{id}")]
    public record struct Narrow([Bits("u4", 0)] byte Gold);

    [BitfieldRecord("hero-v2:{id}")]
    public record HeroV2([Bits("i64", 0)] long Gold);

    // Each name is one that a later release could want for a member of its own.
    [BitfieldRecord("clash:{id}")]
    public record Clash(
        [Bits("u8", "#0")] byte Gold = 0,
        [Bits("u8", "#1")] byte RaiseGold = 0,
        [Bits("u8", "#2")] byte LowerGold = 0,
        [Bits("u8", "#3")] byte SpendGold = 0,
        [Bits("u8", "#4")] byte RestoreGold = 0,
        [Bits("u8", "#5")] Perks Perks = Perks.None,
        [Bits("u8", "#6")] byte AddPerks = 0,
        [Bits("u8", "#7")] byte RemovePerks = 0,
        [Bits("u8", "#8")] Perks PerksHas = Perks.None,
        [Bits("u8", "#9")] Perks PerksLacks = Perks.None,
        [Bits("u1", 80)] bool Exists = false,
        [Bits("u8", "#11")] byte ExpireAfter = 0,
        [Bits("u8", "#12")] byte ModifyAsync = 0,
        [Bits("u8", "#13")] byte CountAsync = 0,
        [Bits("u8", "#14")] byte DeleteManyAsync = 0,
        [Bits("u8", "#15")] byte Initial = 0
    );

    public partial class HeroRepository
    {
        public HeroRepository(BitfieldStore store, RecordId season)
            : this(store.WithKeyPrefix($"season:{season}:")) { }

        public async Task<string> ModifyAsync(RecordId id, Func<Hero, Hero> change, CancellationToken cancellationToken = default)
        {
            await SetAsync(id, change(await GetAsync(id, cancellationToken)), cancellationToken);
            return "mine";
        }

        public async Task<int> CountAsync(Func<Hero, bool> predicate, CancellationToken cancellationToken = default) =>
            await ScanAsync(cancellationToken).CountAsync(found => predicate(found.Record), cancellationToken);

        public async Task<int> CountAsync(CancellationToken cancellationToken = default) =>
            await CountAsync(_ => true, cancellationToken);

        public async Task<string> DeleteManyAsync(IEnumerable<RecordId> ids, CancellationToken cancellationToken = default)
        {
            foreach (var id in ids)
            {
                await DeleteAsync(id, cancellationToken);
            }

            return "mine";
        }
    }

    public readonly record struct HeroId(int Value)
    {
        public static implicit operator RecordId(HeroId id) => id.Value;
    }
}

// A public type of the library with one of these names would make it ambiguous.
namespace Game.Common
{
    public sealed record Period(int Days);

    public sealed record Leaderboard(int Size);
}
