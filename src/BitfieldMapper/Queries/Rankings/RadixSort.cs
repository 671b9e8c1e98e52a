namespace BitfieldMapper;

/// <summary>A stable sort of words by their top halves, which leaves the bottom halves to carry an index.</summary>
internal static class RadixSort
{
    /// <summary>Larger digits would scatter over more places than the processor's cache holds.</summary>
    public const int MaxDigitBits = 11;

    // For fewer words, going through every digit's count takes longer than comparing them.
    private const int MinWords = 128;

    /// <param name="words">What to sort. Those with equal top halves have rising indexes.</param>
    /// <param name="spare">At least as long as the words.</param>
    /// <param name="bits">How many low bits of the top halves are in use.</param>
    /// <param name="cancellationToken">Stops it between passes.</param>
    public static void ByTopHalf(Span<ulong> words, Span<ulong> spare, int bits, CancellationToken cancellationToken)
    {
        if (words.Length < MinWords)
        {
            words.Sort();
            return;
        }

        spare = spare[..words.Length];
        var isInSpare = false;
        for (var shift = 32; bits > 0; )
        {
            cancellationToken.ThrowIfCancellationRequested();
            var passesLeft = PassesFor(bits);
            var digitBits = (bits + passesLeft - 1) / passesLeft;
            Scatter(isInSpare ? spare : words, isInSpare ? words : spare, shift, digitBits);
            isInSpare = !isInSpare;
            shift += digitBits;
            bits -= digitBits;
        }

        if (isInSpare)
        {
            spare.CopyTo(words);
        }
    }

    public static int PassesFor(int bits) => (bits + MaxDigitBits - 1) / MaxDigitBits;

    /// <summary>Turns how many words have each digit into where the first of them goes.</summary>
    public static void CountsToStarts(Span<int> counts)
    {
        var start = 0;
        foreach (ref var entry in counts)
        {
            var count = entry;
            entry = start;
            start += count;
        }
    }

    private static void Scatter(ReadOnlySpan<ulong> from, Span<ulong> to, int shift, int digitBits)
    {
        Span<int> starts = stackalloc int[1 << digitBits];
        var mask = starts.Length - 1;
        foreach (var word in from)
        {
            starts[(int)(word >> shift) & mask]++;
        }

        CountsToStarts(starts);
        foreach (var word in from)
        {
            to[starts[(int)(word >> shift) & mask]++] = word;
        }
    }
}
