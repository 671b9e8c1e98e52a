namespace BitfieldMapper;

/// <summary>
/// What each record is sorted by: the bits of its distance, and then those of its tie-breaker's.
/// Each counts from its least, which spares the sort the bits that all records share.
/// </summary>
internal sealed class SortKeys(params DistanceList[] fields)
{
    // Part of a block, so that a chunk stays in the processor's nearest cache.
    private const int ChunkLength = NarrowList.BlockLength / 16;

    public int Count { get; } = fields[0].Values.Count;

    /// <summary>The length of a key, which is at most 128.</summary>
    public int Bits { get; } = fields.Sum(field => field.SpreadBits);

    /// <summary>
    /// The first bits of every key, fewer than 64, in the order of the indexes. Each chunk lasts
    /// until the next is asked for.
    /// </summary>
    public IEnumerable<ReadOnlyMemory<ulong>> Heads(int bits)
    {
        var heads = new ulong[ChunkLength];
        for (var start = 0; start < Count; start += ChunkLength)
        {
            var chunk = heads.AsMemory(0, Math.Min(ChunkLength, Count - start));
            ReadHeads(start, chunk.Span, bits);
            yield return chunk;
        }
    }

    /// <summary>Up to 32 bits of one key, after skipping some.</summary>
    public uint PartOf(int index, int skip, int bits)
    {
        UInt128 key = 0;
        foreach (var field in fields)
        {
            key = (key << field.SpreadBits) | (field.Values[index] - field.Least);
        }

        return (uint)(key >> (Bits - skip - bits)) & (uint.MaxValue >> (32 - bits));
    }

    private void ReadHeads(int start, Span<ulong> heads, int bits)
    {
        heads.Clear();
        foreach (var field in fields)
        {
            var taken = Math.Min(bits, field.SpreadBits);
            if (taken == 0)
            {
                return;
            }

            field.Values.AppendTo(heads, start, field.Least, field.SpreadBits - taken, taken);
            bits -= taken;
        }
    }
}
