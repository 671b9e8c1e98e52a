namespace BitfieldMapper;

/// <summary>
/// A growable Redis string in local memory, which gives the server's replies and ends with the
/// server's bytes. An empty one stands for a missing key. It is not thread-safe.
/// </summary>
public sealed class BitString
{
    // Bytes past Length are always zero, so growing within the buffer needs no clearing.
    private byte[] _buffer;

    /// <summary>Starts empty.</summary>
    public BitString() => _buffer = [];

    /// <summary>Starts as a copy of <paramref name="bytes"/>.</summary>
    public BitString(ReadOnlySpan<byte> bytes)
    {
        _buffer = bytes.ToArray();
        Length = bytes.Length;
    }

    private BitString(byte[] buffer, int length)
    {
        _buffer = buffer;
        Length = length;
    }

    /// <summary>The length in bytes, as STRLEN gives it.</summary>
    public int Length { get; private set; }

    internal Span<byte> Bytes => _buffer.AsSpan(0, Length);

    internal ReadOnlyMemory<byte> Memory => _buffer.AsMemory(0, Length);

    /// <summary>Combines strings as BITOP does. The result is as long as the longest.</summary>
    /// <exception cref="ArgumentException">
    /// There is no source, or <see cref="BitOperator.Not"/> has more than one.
    /// </exception>
    public static BitString Combine(BitOperator operation, params IEnumerable<BitString> sources)
    {
        ArgumentNullException.ThrowIfNull(sources);
        ReadOnlyMemory<byte>[] inputs =
        [
            .. sources.Select(source => (source ?? throw new ArgumentNullException(nameof(sources))).Memory),
        ];
        BitCombiner.Check(operation, inputs.Length);
        var result = BitCombiner.Combine(operation, inputs);
        return new(result, result.Length);
    }

    /// <summary>
    /// Runs a BITFIELD. As on the server, the string first grows to the furthest bit that any write
    /// names, even a refused one.
    /// </summary>
    /// <returns>One reply for each subcommand; null where <see cref="Overflow.Fail"/> refused it.</returns>
    public long?[] Execute(BitfieldCommand command)
    {
        ArgumentNullException.ThrowIfNull(command);
        return Execute(command.Operations);
    }

    /// <summary>
    /// Sets or clears a bit as SETBIT does, and returns its old value. Even clearing one grows the string.
    /// </summary>
    public bool SetBit(long offset, bool value)
    {
        var set = Operation.SetBit(offset, value);
        Grow(set.EndByte);
        return set.Execute(Bytes) == 1;
    }

    /// <summary>Reads a bit as GETBIT does: false past the end.</summary>
    public bool GetBit(long offset) => Operation.GetBit(offset).Execute(Bytes) == 1;

    /// <summary>The number of set bits (BITCOUNT).</summary>
    public long Count(BitRange range = default) => Bitmap.Count(Bytes, range);

    /// <summary>The offset, from the start of the string, of the first bit with this value (BITPOS), or -1.</summary>
    /// <remarks>
    /// As on the server, a range without an end finds a clear bit just past a string of ones, and a
    /// missing key has one at 0.
    /// </remarks>
    public long Position(bool bit, BitRange range = default)
    {
        if (Length == 0)
        {
            return bit ? -1 : 0;
        }

        return Bitmap.Position(Bytes, bit, range);
    }

    /// <summary>A copy of the bytes.</summary>
    public byte[] ToArray() => Bytes.ToArray();

    internal long?[] Execute(ReadOnlySpan<Operation> operations)
    {
        Grow(Operation.WrittenLength(operations));
        var replies = new long?[operations.Length];
        for (var i = 0; i < replies.Length; i++)
        {
            replies[i] = operations[i].Execute(Bytes);
        }

        return replies;
    }

    /// <summary>Copies a range into a zeroed destination; what lies past the end stays zero.</summary>
    internal void CopyTo(long start, Span<byte> destination)
    {
        var rest = Bytes[(int)Math.Min(start, Length)..];
        rest[..Math.Min(rest.Length, destination.Length)].CopyTo(destination);
    }

    /// <summary>SETRANGE: returns the new length.</summary>
    internal int Write(long start, ReadOnlySpan<byte> bytes)
    {
        Grow(start + bytes.Length);
        bytes.CopyTo(Bytes[(int)start..]);
        return Length;
    }

    internal void Grow(long length)
    {
        if (length > _buffer.Length)
        {
            Array.Resize(ref _buffer, (int)Math.Max(length, Length + (Length >> 2)));
        }

        Length = (int)Math.Max(Length, length);
    }
}
