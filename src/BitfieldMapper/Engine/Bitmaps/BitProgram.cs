namespace BitfieldMapper;

/// <summary>
/// BITOPs that feed each other; the last gives the result. A source of n is input n, and one of ~n
/// is the result of BITOP n. With none, the result is the only input.
/// </summary>
internal sealed class BitProgram : List<(BitOperator Operator, int[] Sources)>
{
    public byte[] Run(byte[]?[] inputs)
    {
        var results = new List<byte[]>(Count);
        foreach (var (operation, sources) in this)
        {
            results.Add(
                BitCombiner.Combine(
                    operation,
                    Array.ConvertAll(sources, source =>
                        (ReadOnlyMemory<byte>)(source < 0 ? results[~source] : inputs[source])
                    )
                )
            );
        }

        return Count > 0 ? results[^1] : inputs[0] ?? [];
    }
}
