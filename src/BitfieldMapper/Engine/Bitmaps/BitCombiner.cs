using System.Numerics;
using System.Runtime.InteropServices;

namespace BitfieldMapper;

/// <summary>BITOP over bytes, a vector at a time.</summary>
internal static class BitCombiner
{
    // Every source is applied to one block of the result while that block is still in the cache.
    private const int BlockBytes = 16 * 1024;

    public static void Check(BitOperator operation, int sources)
    {
        if ((uint)operation > (uint)BitOperator.Not)
        {
            throw new ArgumentOutOfRangeException(
                nameof(operation),
                operation,
                "The operator must be And, Or, Xor or Not."
            );
        }

        if (sources == 0 || (operation == BitOperator.Not && sources > 1))
        {
            throw new ArgumentException(
                $"{operation} takes {(operation == BitOperator.Not ? "exactly" : "at least")} one source, but got {sources}.",
                nameof(sources)
            );
        }
    }

    public static byte[] Combine(BitOperator operation, ReadOnlyMemory<byte>[] sources)
    {
        var result = GC.AllocateUninitializedArray<byte>(sources.Max(source => source.Length));
        for (var start = 0; start < result.Length; start += BlockBytes)
        {
            var block = result.AsSpan(start, Math.Min(BlockBytes, result.Length - start));
            block.Fill(operation is BitOperator.And or BitOperator.Not ? byte.MaxValue : (byte)0);
            foreach (var source in sources)
            {
                var bytes = source.Span[Math.Min(start, source.Length)..Math.Min(start + block.Length, source.Length)];
                Apply(operation, block, bytes);
                if (operation == BitOperator.And)
                {
                    block[bytes.Length..].Clear();
                }
            }
        }

        return result;
    }

    // NOT is XOR into ones.
    private static void Apply(BitOperator operation, Span<byte> target, ReadOnlySpan<byte> source)
    {
        var vectors = MemoryMarshal.Cast<byte, Vector<byte>>(source);
        var targets = MemoryMarshal.Cast<byte, Vector<byte>>(target)[..vectors.Length];
        for (var i = 0; i < vectors.Length; i++)
        {
            targets[i] = operation switch
            {
                BitOperator.And => targets[i] & vectors[i],
                BitOperator.Or => targets[i] | vectors[i],
                _ => targets[i] ^ vectors[i],
            };
        }

        for (var i = vectors.Length * Vector<byte>.Count; i < source.Length; i++)
        {
            target[i] = (byte)(
                operation switch
                {
                    BitOperator.And => target[i] & source[i],
                    BitOperator.Or => target[i] | source[i],
                    _ => target[i] ^ source[i],
                }
            );
        }
    }
}
