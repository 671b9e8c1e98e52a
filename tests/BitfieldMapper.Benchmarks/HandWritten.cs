using System.Buffers.Binary;
using System.Runtime.CompilerServices;

namespace BitfieldMapper.Benchmarks;

/// <summary>A profile as an expert would map it without the library.</summary>
internal static class HandWritten
{
    private static readonly RedisValue[] Names =
    [
        .. ProfileCodec.Layout.Fields.Select(field => (RedisValue)field.Name),
    ];

    public static async Task<Profile> GetBytesAsync(IDatabase redis, int id) =>
        Decode(((ReadOnlyMemory<byte>)await redis.StringGetAsync($"p:profile:{id}")).Span);

    public static async Task SetBytesAsync(IDatabase redis, int id, Profile profile)
    {
        var bytes = new byte[32];
        Encode(profile, bytes);
        await redis.StringSetAsync($"p:profile:{id}", bytes);
    }

    public static async Task<uint> AddKillAsync(IDatabase redis, int id) =>
        (uint)
            (
                await redis.StringBitFieldAsync(
                    $"p:profile:{id}",
                    BitFieldOperation.IncrementBy(BitFieldEncoding.UInt32, 64, 1)
                )
            )!.Value;

    public static async Task<Profile[]> GetManyAsync(IDatabase redis, int[] ids)
    {
        var profiles = new Profile[ids.Length];
        await Task.WhenAll(
            ids.Chunk(500)
                .Select(
                    async (part, number) =>
                    {
                        var values = await redis.StringGetAsync(
                            Array.ConvertAll(part, id => (RedisKey)$"p:profile:{id}")
                        );
                        for (var i = 0; i < values.Length; i++)
                        {
                            profiles[(number * 500) + i] = Decode(((ReadOnlyMemory<byte>)values[i]).Span);
                        }
                    }
                )
        );
        return profiles;
    }

    public static async Task<Profile> GetHashAsync(IDatabase redis, int id) =>
        From<RedisValue>(await redis.HashGetAsync($"hash:{id}", Names), static reply => (long)reply);

    public static Task SetHashAsync(IDatabase redis, int id, Profile profile) =>
        redis.HashSetAsync($"hash:{id}", To(profile, static (i, value) => new HashEntry(Names[i], value)));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Encode(in Profile p, Span<byte> bytes)
    {
        if (p.Streak > 0xFFF || p.Tier > 0xF || p.Items > 0x7FFF)
        {
            throw new ArgumentOutOfRangeException(nameof(p));
        }

        bytes = bytes[..32];
        BinaryPrimitives.WriteUInt32BigEndian(bytes, p.Gold);
        BinaryPrimitives.WriteUInt32BigEndian(bytes[4..], p.Xp);
        BinaryPrimitives.WriteUInt32BigEndian(bytes[8..], p.Kills);
        BinaryPrimitives.WriteUInt32BigEndian(bytes[12..], p.Deaths);
        BinaryPrimitives.WriteUInt16BigEndian(bytes[16..], p.Wins);
        BinaryPrimitives.WriteUInt16BigEndian(bytes[18..], p.Losses);
        BinaryPrimitives.WriteInt16BigEndian(bytes[20..], p.Rating);
        BinaryPrimitives.WriteUInt16BigEndian(bytes[22..], p.Quests);
        bytes[24] = p.Level;
        bytes[25] = p.Rank;
        bytes[26] = p.Strength;
        bytes[27] = p.Agility;
        BinaryPrimitives.WriteInt32BigEndian(
            bytes[28..],
            (p.Streak << 20) | (p.Tier << 16) | (p.Items << 1) | (p.Online ? 1 : 0)
        );
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Profile Decode(ReadOnlySpan<byte> bytes)
    {
        bytes = bytes[..32];
        var tail = BinaryPrimitives.ReadUInt32BigEndian(bytes[28..]);
        return new(
            BinaryPrimitives.ReadUInt32BigEndian(bytes),
            BinaryPrimitives.ReadUInt32BigEndian(bytes[4..]),
            BinaryPrimitives.ReadUInt32BigEndian(bytes[8..]),
            BinaryPrimitives.ReadUInt32BigEndian(bytes[12..]),
            BinaryPrimitives.ReadUInt16BigEndian(bytes[16..]),
            BinaryPrimitives.ReadUInt16BigEndian(bytes[18..]),
            BinaryPrimitives.ReadInt16BigEndian(bytes[20..]),
            BinaryPrimitives.ReadUInt16BigEndian(bytes[22..]),
            bytes[24],
            bytes[25],
            bytes[26],
            bytes[27],
            (ushort)(tail >> 20),
            (byte)((tail >> 16) & 0xF),
            (ushort)((tail >> 1) & 0x7FFF),
            (tail & 1) != 0
        );
    }

    private static Profile From<T>(ReadOnlySpan<T> r, Func<T, long> n) =>
        new(
            (uint)n(r[0]),
            (uint)n(r[1]),
            (uint)n(r[2]),
            (uint)n(r[3]),
            (ushort)n(r[4]),
            (ushort)n(r[5]),
            (short)n(r[6]),
            (ushort)n(r[7]),
            (byte)n(r[8]),
            (byte)n(r[9]),
            (byte)n(r[10]),
            (byte)n(r[11]),
            (ushort)n(r[12]),
            (byte)n(r[13]),
            (ushort)n(r[14]),
            n(r[15]) != 0
        );

    private static T[] To<T>(in Profile p, Func<int, long, T> f) =>
        [
            f(0, p.Gold),
            f(1, p.Xp),
            f(2, p.Kills),
            f(3, p.Deaths),
            f(4, p.Wins),
            f(5, p.Losses),
            f(6, p.Rating),
            f(7, p.Quests),
            f(8, p.Level),
            f(9, p.Rank),
            f(10, p.Strength),
            f(11, p.Agility),
            f(12, p.Streak),
            f(13, p.Tier),
            f(14, p.Items),
            f(15, p.Online ? 1 : 0),
        ];
}
