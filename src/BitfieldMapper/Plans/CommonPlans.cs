namespace BitfieldMapper;

/// <summary>Writes that records and collections share, each as a plan.</summary>
internal static class CommonPlans
{
    /// <summary>Writes a key that is missing, and is refused by one that is not.</summary>
    public static Change Create(byte[] bytes, Expiry expiry) =>
        new()
        {
            Requires = Presence.Missing,
            Bytes = bytes,
            Expiry = expiry,
        };

    /// <summary>
    /// Only an increment that zero cannot take can be refused on a missing key, which BITFIELD would still create. A
    /// key with a full length is shared or reads the same either way, so whether it exists means nothing.
    /// </summary>
    public static bool NeedsCheck(in StoreKey key, Operation increment) =>
        increment.CanFail && key.FullLength == 0 && !increment.Type.Holds(increment.Value);

    public static Target Checked(StoreKey key, Operation increment)
    {
        var range = increment.Bytes;
        var local = increment.MovedBy(-range.Start);
        var change = new Change
        {
            Length = range.Length,
            Checks = CheckBuilder.For([new(local)]),
            Operations = [local.Unfailing],
        };
        return new(key, range.Start, change);
    }
}
