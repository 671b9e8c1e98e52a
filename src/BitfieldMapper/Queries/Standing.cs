namespace BitfieldMapper;

/// <summary>
/// Maps a field's numbers to distances from the best that it could hold, so that lower is always better.
/// </summary>
internal readonly struct Standing(BitfieldType type, bool ascending)
{
    private readonly long _best = ascending ? type.MinValue : type.MaxValue;

    // Flipping every bit reverses an order without a branch.
    private readonly long _flip = ascending ? 0 : -1;

    public int Bits => type.Width;

    public ulong DistanceOf(long number) => (ulong)((number ^ _flip) - (_best ^ _flip));

    /// <summary>For a number that may lie outside the field's type.</summary>
    public Int128 DistanceOf(Int128 number) => ascending ? number - _best : _best - number;

    /// <summary>The numbers that are at most this far from the best.</summary>
    public ValueRange NumbersWithin(ulong distance) =>
        ascending ? new(_best, NumberAt(distance)) : new(NumberAt(distance), _best);

    public long NumberAt(ulong distance) => ((long)distance + (_best ^ _flip)) ^ _flip;
}
