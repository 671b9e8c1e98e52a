using System.Runtime.InteropServices;
using System.Security.Cryptography;

namespace BitfieldMapper;

/// <summary>
/// Remembers ids in little memory: under a byte for each dense integer, and a 128-bit digest for any text.
/// </summary>
internal sealed class SeenIds
{
    private readonly Dictionary<long, ulong> _numbers = [];
    private readonly HashSet<UInt128> _digests = [];

    /// <summary>Returns whether the id is new.</summary>
    public bool Add(RecordId id)
    {
        if (!id.TryGetInt64(out var number))
        {
            Span<byte> digest = stackalloc byte[SHA256.HashSizeInBytes];
            SHA256.HashData(MemoryMarshal.AsBytes(id.ToString().AsSpan()), digest);
            return _digests.Add(MemoryMarshal.Read<UInt128>(digest));
        }

        ref var word = ref CollectionsMarshal.GetValueRefOrAddDefault(_numbers, number >> 6, out _);
        var before = word;
        word |= 1UL << (int)(number & 63);
        return word != before;
    }
}
