namespace BitfieldMapper;

/// <summary>
/// A stable sort of words by their top halves, which leaves the bottom halves to carry an index.
/// </summary>
internal static class RadixSort
{
    // Larger digits would scatter over more places than the processor's cache holds.
    private const int MaxDigitBits = 11;

    /// <summary>
    /// The arrays trade places as it goes, and <paramref name="words"/> ends up sorted.
    /// </summary>
    /// <param name="words">What to sort.</param>
    /// <param name="spare">As long as the words.</param>
    /// <param name="bits">How many low bits of the top halves are in use.</param>
    /// <param name="cancellationToken">Stops it between passes.</param>
    public static void ByTopHalf(
        ref ulong[] words,
        ref ulong[] spare,
        int bits,
        CancellationToken cancellationToken
    )
    {
        for (var shift = 32; bits > 0; )
        {
            cancellationToken.ThrowIfCancellationRequested();
            var passesLeft = (bits + MaxDigitBits - 1) / MaxDigitBits;
            var digitBits = (bits + passesLeft - 1) / passesLeft;
            Scatter(words, spare, shift, digitBits);
            var sorted = spare;
            spare = words;
            words = sorted;
            shift += digitBits;
            bits -= digitBits;
        }
    }

    private static void Scatter(ulong[] from, ulong[] to, int shift, int digitBits)
    {
        var starts = new int[1 << digitBits];
        var mask = starts.Length - 1;
        foreach (var word in from)
        {
            starts[(int)(word >> shift) & mask]++;
        }

        var start = 0;
        for (var digit = 0; digit < starts.Length; digit++)
        {
            var count = starts[digit];
            starts[digit] = start;
            start += count;
        }

        foreach (var word in from)
        {
            to[starts[(int)(word >> shift) & mask]++] = word;
        }
    }
}
