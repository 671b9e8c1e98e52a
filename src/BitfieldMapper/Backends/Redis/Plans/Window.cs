namespace BitfieldMapper;

/// <summary>
/// The bytes that a script reads for a field. They are as many for every element of an array, wherever it starts in its
/// first byte, so that one script serves them all.
/// </summary>
internal static class Window
{
    /// <param name="type">The field's type.</param>
    /// <param name="offset">Its first bit.</param>
    /// <param name="rangeLength">The window stays within a range of this length, unless it is zero.</param>
    public static ByteRange Of(BitfieldType type, long offset, int rangeLength)
    {
        // Elements start a multiple of this many bits apart within their bytes.
        var step = Math.Min(type.Width & -type.Width, 8);
        var latestStart = 8 - step + (int)(offset & (step - 1));
        var length = (latestStart + type.Width + 7) / 8;
        if (rangeLength > 0)
        {
            length = Math.Min(length, rangeLength);
        }

        var end = (offset + type.Width + 7) / 8;
        return new(Math.Max(0, end - length), length);
    }

    /// <summary>
    /// What a script reads first. Even a change that wants no bytes reads some, which finds a key of another type in time.
    /// </summary>
    public static ByteRange FirstRead(Change change) =>
        change switch
        {
            { Length: > 0 } => new(0, change.Length),
            { Checks: [var first, ..] } => Of(first.Type, first.Offset, rangeLength: 0),
            _ => new(0, 1),
        };
}
