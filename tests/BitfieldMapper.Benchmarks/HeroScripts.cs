using System.Buffers.Binary;

namespace BitfieldMapper.Benchmarks;

/// <summary>
/// A hero as an expert would handle one without the library: a script for each kind of call, which takes offsets as
/// values. Each checks every limit, writes nothing if it refuses, and replies with the new values.
/// </summary>
internal sealed class HeroScripts
{
    public const int Price = 5;
    public const int AchievementXp = 10;

    private const string Purchase = """
        local v = redis.call('BITFIELD_RO', KEYS[1], 'GET', 'u32', '0', 'GET', 'u16', ARGV[2])
        if v[1] + ARGV[1] < 0 or v[2] == 65535 then return nil end
        return redis.call('BITFIELD', KEYS[1], 'INCRBY', 'u32', '0', ARGV[1], 'INCRBY', 'u16', ARGV[2], '1')
        """;

    // The least that a script can do and still give the record back, as UpdateAsync does.
    private const string PurchaseWithRecord = """
        local hero = redis.call('GET', KEYS[1])
        if struct.unpack('>I4', hero) + ARGV[1] < 0 or struct.unpack('>I2', hero, ARGV[2] / 8 + 1) == 65535 then return nil end
        redis.call('BITFIELD', KEYS[1], 'INCRBY', 'u32', '0', ARGV[1], 'INCRBY', 'u16', ARGV[2], '1')
        return hero
        """;

    private const string Craft = """
        local v = redis.call('BITFIELD_RO', KEYS[1], 'GET', 'u16', ARGV[1], 'GET', 'u16', ARGV[2], 'GET', 'u16', ARGV[3])
        if v[1] == 0 or v[2] == 0 or v[3] == 65535 then return nil end
        return redis.call('BITFIELD', KEYS[1],
          'INCRBY', 'u16', ARGV[1], '-1', 'INCRBY', 'u16', ARGV[2], '-1', 'INCRBY', 'u16', ARGV[3], '1')
        """;

    private const string Achieve = """
        local v = redis.call('BITFIELD_RO', KEYS[1], 'GET', 'u1', ARGV[1], 'GET', 'u32', '32')
        if v[1] == 1 or v[2] + ARGV[2] > 4294967295 then return nil end
        return redis.call('BITFIELD', KEYS[1], 'SET', 'u1', ARGV[1], '1', 'INCRBY', 'u32', '32', ARGV[2])
        """;

    // The field holds the moment at which the stamina is full, as the library's does.
    private const string Fight = """
        local v = redis.call('BITFIELD_RO', KEYS[1], 'GET', 'u48', '8016', 'GET', 'u32', '32')
        local now = tonumber(ARGV[1])
        local fullAt = math.max(v[1], now) + 300000
        if fullAt - now > 300000000000 or v[2] == 4294967295 then return nil end
        return redis.call('BITFIELD', KEYS[1], 'SET', 'u48', '8016', fullAt, 'INCRBY', 'u32', '32', '1')
        """;

    private const string PurchaseOnce = $$"""
        local earlier = redis.call('GET', KEYS[2])
        if earlier then return earlier end
        local function buy()
        {{Purchase}}
        end
        local reply = cmsgpack.pack(buy())
        redis.call('SET', KEYS[2], reply, 'PX', ARGV[3])
        return reply
        """;

    private const string PurchaseForGems = """
        local v = redis.call('BITFIELD_RO', KEYS[1], 'GET', 'u32', '7984', 'GET', 'u16', ARGV[2])
        if v[1] + ARGV[1] < 0 or v[2] == 65535 then return nil end
        local after = redis.call('BITFIELD', KEYS[1], 'INCRBY', 'u32', '7984', ARGV[1], 'INCRBY', 'u16', ARGV[2], '1')
        redis.call('XADD', KEYS[2], '*', 'key', KEYS[1], 'field', 'Gems', 'before', v[1], 'after', after[1], 'note', ARGV[3])
        return after
        """;

    private readonly IDatabase _redis;
    private readonly Dictionary<string, byte[]> _hashes;

    private HeroScripts(IDatabase redis, Dictionary<string, byte[]> hashes)
    {
        _redis = redis;
        _hashes = hashes;
    }

    public static async Task<HeroScripts> LoadAsync(Bench bench)
    {
        string[] scripts = [Purchase, PurchaseWithRecord, Craft, Achieve, Fight, PurchaseOnce, PurchaseForGems];
        byte[][] hashes = [];
        foreach (var server in bench.Redis.GetServers())
        {
            hashes = await Task.WhenAll(scripts.Select(script => server.ScriptLoadAsync(script)));
        }

        // A look-up by reference hashes no text.
        IEqualityComparer<string> byReference = ReferenceEqualityComparer.Instance;
        return new(bench.Database, scripts.Zip(hashes).ToDictionary(byReference));
    }

    public static Hero Decode(ReadOnlySpan<byte> bytes)
    {
        var items = new ushort[Hero.ItemCount];
        for (var i = 0; i < items.Length; i++)
        {
            items[i] = BinaryPrimitives.ReadUInt16BigEndian(bytes[(8 + (2 * i))..]);
        }

        var achievements = new bool[Hero.AchievementCount];
        for (var i = 0; i < achievements.Length; i++)
        {
            achievements[i] = (bytes[1008 + (i >> 3)] & (0x80 >> (i & 7))) != 0;
        }

        // Only the library can make a RefillingCount from its bits.
        return new(
            BinaryPrimitives.ReadUInt32BigEndian(bytes),
            BinaryPrimitives.ReadUInt32BigEndian(bytes[4..]),
            items,
            BinaryPrimitives.ReadUInt32BigEndian(bytes[998..]),
            HeroCodec.Fields.Stamina.FromBits((long)(BinaryPrimitives.ReadUInt64BigEndian(bytes[1002..]) >> 16)),
            achievements
        );
    }

    public async Task<bool> BuyAsync(string key, int item) =>
        !(await _redis.ScriptEvaluateAsync(_hashes[Purchase], [key], [-Price, OffsetOf(item)])).IsNull;

    public async Task<bool> BuyWithRecordAsync(string key, int item) =>
        !(await _redis.ScriptEvaluateAsync(_hashes[PurchaseWithRecord], [key], [-Price, OffsetOf(item)])).IsNull;

    public async Task<bool> CraftAsync(string key, Recipe recipe)
    {
        RedisValue[] offsets = [OffsetOf(recipe.First), OffsetOf(recipe.Second), OffsetOf(recipe.Made)];
        return !(await _redis.ScriptEvaluateAsync(_hashes[Craft], [key], offsets)).IsNull;
    }

    public async Task<bool> AchieveAsync(string key, int achievement) =>
        !(await _redis.ScriptEvaluateAsync(_hashes[Achieve], [key], [8064 + achievement, AchievementXp])).IsNull;

    public async Task<bool> FightAsync(string key) =>
        !(
            await _redis.ScriptEvaluateAsync(_hashes[Fight], [key], [DateTimeOffset.UtcNow.ToUnixTimeMilliseconds()])
        ).IsNull;

    public async Task<bool> BuyOnceAsync(string key, int item, long order, TimeSpan keepFor)
    {
        RedisValue[] values = [-Price, OffsetOf(item), (long)keepFor.TotalMilliseconds];
        var reply = await _redis.ScriptEvaluateAsync(_hashes[PurchaseOnce], [key, $"{{{key}}}:order:{order}"], values);
        return ((byte[])reply!).Length > 1;
    }

    public async Task<bool> BuyForGemsAsync(string key, int item, string ledger, string note) =>
        !(
            await _redis.ScriptEvaluateAsync(_hashes[PurchaseForGems], [key, ledger], [-Price, OffsetOf(item), note])
        ).IsNull;

    public async Task<Hero> ReadAsync(string key) =>
        Decode(((ReadOnlyMemory<byte>)await _redis.StringGetAsync(key)).Span);

    private static int OffsetOf(int item) => 64 + (16 * item);
}
