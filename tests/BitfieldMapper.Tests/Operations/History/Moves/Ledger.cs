using System.Buffers.Binary;
using System.Collections.Concurrent;
using BitfieldMapper.Stages;
using StackExchange.Redis;

namespace BitfieldMapper.Tests;

/// <summary>A record's bits, read without the library.</summary>
internal readonly record struct StoredPurse(Purse Purse, long OldPlace, long NewPlace, long Bank)
{
    public long Worth => OldPlace + NewPlace + Bank;
}

/// <summary>What each record must be worth, going by what the players were told.</summary>
internal sealed class Ledger(IDatabase database)
{
    private readonly ConcurrentDictionary<Purse, long> _worth = [];
    private readonly ConcurrentDictionary<Purse, long> _doubts = [];

    public void Add(Purse purse, long amount) => _worth.AddOrUpdate(purse, amount, (_, worth) => worth + amount);

    /// <summary>Notes the one amount that a record may or may not have received.</summary>
    public void AddUnknown(Purse purse, long amount) => Assert.True(_doubts.TryAdd(purse, amount));

    public bool Allows(StoredPurse stored)
    {
        var excess = stored.Worth - _worth[stored.Purse];
        return excess == 0 || excess == _doubts.GetValueOrDefault(stored.Purse);
    }

    public async Task<List<StoredPurse>> ReadAsync()
    {
        var stored = new List<StoredPurse>();
        foreach (var realm in _worth.Keys.GroupBy(purse => purse.Realm))
        {
            var purses = realm.GroupBy(purse => (purse.IsPacked, Name: NameOf(purse))).ToArray();
            var keys = Array.ConvertAll(purses, key => KeyOf(key.First()));
            RedisValue[] values = [];
            await Wait.UntilAsync("the records are read", async () =>
            {
                values = await database.StringGetAsync(keys);
                return true;
            });
            foreach (var (inKey, value) in purses.Zip(values))
            {
                var bytes = (byte[]?)value ?? [];
                stored.AddRange(inKey.Select(purse => Decode(purse, bytes)));
            }
        }

        return stored;
    }

    private static int NameOf(Purse purse) => purse.IsPacked ? purse.Id / Purse.PerPage : purse.Id;

    private static RedisKey KeyOf(Purse purse) =>
        $"{Purse.PrefixOf(purse.Realm)}{(purse.IsPacked ? "guilds" : "hero")}:{NameOf(purse)}";

    private static StoredPurse Decode(Purse purse, byte[] value)
    {
        // A key ends with the last byte that was written.
        var start = purse.IsPacked ? purse.Id % Purse.PerPage * Purse.Size : 0;
        var rest = value.AsSpan(Math.Min(start, value.Length));
        Span<byte> record = stackalloc byte[Purse.Size];
        rest[..Math.Min(rest.Length, Purse.Size)].CopyTo(record);
        return new(
            purse,
            OldPlace: BinaryPrimitives.ReadUInt16BigEndian(record),
            NewPlace: (long)(BinaryPrimitives.ReadUInt64BigEndian(record[8..]) >> 24),
            Bank: BinaryPrimitives.ReadInt64BigEndian(record[2..]) >> 16
        );
    }
}
