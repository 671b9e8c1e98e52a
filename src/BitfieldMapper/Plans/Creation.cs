namespace BitfieldMapper;

/// <summary>What a write makes of a missing key before it applies.</summary>
/// <param name="bytes">The whole value, which is also what the missing key reads as.</param>
/// <param name="expiry">The new key's expiry.</param>
internal sealed class Creation(byte[] bytes, Expiry expiry)
{
    // A run takes about as many bytes to describe.
    private static readonly byte[] Gap = new byte[8];

    public byte[] Bytes => bytes;

    public Expiry Expiry => expiry;

    /// <summary>
    /// The bytes as a MessagePack list, in which a count of zeros and some other bytes take turns. It goes with every
    /// write, and most of a large record starts as zeros.
    /// </summary>
    public byte[] Runs => field ??= WriteRuns();

    private byte[] WriteRuns()
    {
        var runs = new List<(int Zeros, byte[] Others)>();
        for (var rest = bytes.AsSpan(); !rest.IsEmpty; )
        {
            var zeros = rest.IndexOfAnyExcept((byte)0) is >= 0 and var first ? first : rest.Length;
            rest = rest[zeros..];
            var others = rest.IndexOf(Gap) is >= 0 and var gap ? gap : rest.Length;
            runs.Add((zeros, rest[..others].ToArray()));
            rest = rest[others..];
        }

        var writer = new MessagePackWriter();
        writer.StartList(2 * runs.Count);
        foreach (var (zeros, others) in runs)
        {
            writer.Write(zeros);
            writer.Write(others);
        }

        return writer.Drain();
    }
}
