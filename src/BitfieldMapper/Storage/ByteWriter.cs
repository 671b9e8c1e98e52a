using System.Buffers.Binary;
using System.Buffers.Text;
using System.Runtime.CompilerServices;

namespace BitfieldMapper;

/// <summary>Builds a script's argument from many small values, each in a fraction of an ArrayBufferWriter's time.</summary>
internal class ByteWriter
{
    private const int MaxDigits = 20;

    private byte[] _buffer = new byte[256];

    public int Length { get; private set; }

    public int Capacity => _buffer.Length;

    /// <summary>What has been written, to be changed in place.</summary>
    protected Span<byte> Written => _buffer.AsSpan(0, Length);

    /// <summary>Returns what has been written, and starts afresh.</summary>
    public byte[] Drain()
    {
        var bytes = Written.ToArray();
        Length = 0;
        return bytes;
    }

    public void Append(ReadOnlySpan<byte> bytes) => bytes.CopyTo(Take(bytes.Length));

    protected void AppendByte(int value) => Take(1)[0] = (byte)value;

    protected void AppendInt32(int number) => BinaryPrimitives.WriteInt32BigEndian(Take(sizeof(int)), number);

    protected void AppendDouble(long number) => BinaryPrimitives.WriteDoubleBigEndian(Take(sizeof(double)), number);

    /// <summary>Returns how many characters the number has.</summary>
    protected int AppendDigits(long number)
    {
        Utf8Formatter.TryFormat(number, Take(MaxDigits), out var length);
        Length -= MaxDigits - length;
        return length;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    protected Span<byte> Take(int count)
    {
        if (_buffer.Length - Length < count)
        {
            Array.Resize(ref _buffer, Math.Max(2 * _buffer.Length, Length + count));
        }

        Length += count;
        return _buffer.AsSpan(Length - count, count);
    }
}
