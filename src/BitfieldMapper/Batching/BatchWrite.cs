namespace BitfieldMapper;

internal enum Fate : byte
{
    NotSent,
    Unknown,
    Applied,
    Refused,
}

/// <summary>One entry of a batch, or several wrapping increments of a field that have become their sum.</summary>
internal struct BatchWrite
{
    /// <summary>With its offset in the key. Unused where there is a change.</summary>
    public Operation Operation;

    public Change? Change;

    /// <summary>The byte at which the change's range starts.</summary>
    public int Start;

    public Fate Fate;

    public readonly ByteRange Bytes =>
        Change is null ? Operation.Bytes : new(Start, (int)Math.Max(Change.Length, Change.WrittenLength));

    /// <summary>Makes the write to some of its key's bytes, and returns whether it was applied.</summary>
    public readonly bool ApplyTo(Span<byte> bytes, long start)
    {
        if (Change is null)
        {
            return Operation.MovedBy(-start).Execute(bytes) is not null;
        }

        var range = bytes[(int)(Start - start)..];
        var admitted = Change.Admits(exists: true, range[..Change.Length]);
        if (admitted)
        {
            Change.WriteTo(range);
        }

        return admitted;
    }
}
