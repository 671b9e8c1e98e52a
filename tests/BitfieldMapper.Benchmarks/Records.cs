using Redis.OM.Modeling;

namespace BitfieldMapper.Benchmarks;

/// <summary>Sixteen fields in 32 bytes.</summary>
[BitfieldRecord("profile:{id}")]
public record struct Profile(
    [Bits("u32", 0, Overflow = Overflow.Fail)] uint Gold,
    [Bits("u32", 32)] uint Xp,
    [Bits("u32", 64)] uint Kills,
    [Bits("u32", 96)] uint Deaths,
    [Bits("u16", 128)] ushort Wins,
    [Bits("u16", 144)] ushort Losses,
    [Bits("i16", 160)] short Rating,
    [Bits("u16", 176)] ushort Quests,
    [Bits("u8", 192)] byte Level,
    [Bits("u8", 200)] byte Rank,
    [Bits("u8", 208)] byte Strength,
    [Bits("u8", 216)] byte Agility,
    [Bits("u12", 224)] ushort Streak,
    [Bits("u4", 236)] byte Tier,
    [Bits("u15", 240, Overflow = Overflow.Fail)] ushort Items,
    [Bits("u1", 255)] bool Online
)
{
    public static Profile Sample =>
        new(1_000_000_000, 123_456, 4321, 1234, 250, 199, -35, 87, 42, 7, 18, 16, 300, 9, 0, true);

    /// <summary>Differs for each id, so that the wrong record cannot pass a check.</summary>
    public static Profile Of(int id) => Sample with { Xp = Sample.Xp + (uint)id };
}

[BitfieldRecord("scores:{page}", RecordsPerKey = 1000, Size = 8)]
public record struct Score([Bits("u32", "#0")] uint Points, [Bits("u32", "#1")] uint Games);

[BitfieldRecord("score:{id}")]
public record struct KeyedScore([Bits("u32", "#0")] uint Points, [Bits("u32", "#1")] uint Games);

[BitfieldRecord("wallet:{id}", Overflow = Overflow.Fail)]
public record struct Wallet([Bits("u32", 0), Journaled] uint Gems, [Bits("u32", 32)] uint Items);

/// <summary>A profile for Redis.OM, stored as a hash.</summary>
[Document(Prefixes = ["om"])]
public record OmProfile
{
    [RedisIdField]
    public string? Id { get; set; }

    public int Gold { get; set; }

    public int Xp { get; set; }

    public int Kills { get; set; }

    public int Deaths { get; set; }

    public int Wins { get; set; }

    public int Losses { get; set; }

    public int Rating { get; set; }

    public int Quests { get; set; }

    public int Level { get; set; }

    public int Rank { get; set; }

    public int Strength { get; set; }

    public int Agility { get; set; }

    public int Streak { get; set; }

    public int Tier { get; set; }

    public int Items { get; set; }

    public bool Online { get; set; }

    public static OmProfile Of(int id)
    {
        var profile = Profile.Of(id);
        return new()
        {
            Id = $"{id}",
            Gold = (int)profile.Gold,
            Xp = (int)profile.Xp,
            Kills = (int)profile.Kills,
            Deaths = (int)profile.Deaths,
            Wins = profile.Wins,
            Losses = profile.Losses,
            Rating = profile.Rating,
            Quests = profile.Quests,
            Level = profile.Level,
            Rank = profile.Rank,
            Strength = profile.Strength,
            Agility = profile.Agility,
            Streak = profile.Streak,
            Tier = profile.Tier,
            Items = profile.Items,
            Online = profile.Online,
        };
    }
}
