using System.Buffers.Binary;
using System.Security.Cryptography;

namespace BitfieldMapper;

/// <summary>What the first writer of a map decided, followed in its key by the count of numbers given out.</summary>
internal sealed class IdMapHeader
{
    public const int Length = FixedLength + sizeof(long);

    private const byte Version = 1;
    private const int BucketsAt = 4;
    private const int SaltAt = 8;
    private const int FixedLength = 24;

    // Redis keeps a hash compact up to 128 fields. At this average, chance takes hardly any past
    // that.
    private const int IdsPerBucket = 80;

    private readonly byte[] _fixed;
    private readonly uint _buckets;

    private IdMapHeader(byte[] stored)
    {
        _fixed = stored[..FixedLength];
        _buckets = BinaryPrimitives.ReadUInt32BigEndian(stored.AsSpan(BucketsAt));
    }

    public static byte[] Create(long expectedCount)
    {
        var stored = new byte[Length];
        stored[0] = Version;
        var buckets = (uint)((expectedCount + IdsPerBucket - 1) / IdsPerBucket);
        BinaryPrimitives.WriteUInt32BigEndian(stored.AsSpan(BucketsAt), buckets);
        RandomNumberGenerator.Fill(stored.AsSpan(SaltAt..FixedLength));
        return stored;
    }

    public static IdMapHeader Read(StoreKey key, byte[] stored) =>
        stored is [Version, ..] and { Length: Length } && new IdMapHeader(stored) is { _buckets: > 0 } header
            ? header
            : throw new BitfieldException($"The {key} holds other data, or a map of a later release.");

    /// <summary>Adds to the count, and so gives out the numbers from its old value.</summary>
    public static Operation Take(long count) =>
        Operation.Increment(BitfieldType.Word, FixedLength * 8, count, Overflow.Wrap);

    public bool IsStartOf(ReadOnlySpan<byte> stored) => stored.StartsWith(_fixed);

    /// <summary>The salt is a secret of the map, so players cannot choose ids that share a bucket.</summary>
    public long BucketOf(byte[] id)
    {
        Span<byte> digest = stackalloc byte[SHA256.HashSizeInBytes];
        SHA256.HashData([.. _fixed.AsSpan(SaltAt), .. id], digest);
        return (long)(BinaryPrimitives.ReadUInt64BigEndian(digest) % _buckets);
    }
}
