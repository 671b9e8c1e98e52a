using System.Buffers;
using System.Buffers.Binary;
using System.Buffers.Text;
using System.Text;

namespace BitfieldMapper;

/// <summary>The few MessagePack values that plan.lua reads, and that the journal holds.</summary>
internal sealed class MessagePackWriter
{
    private readonly ArrayBufferWriter<byte> _buffer = new();

    public int Capacity => _buffer.Capacity;

    /// <summary>Returns what has been written, and starts afresh.</summary>
    public byte[] Drain()
    {
        var bytes = _buffer.WrittenSpan.ToArray();
        _buffer.ResetWrittenCount();
        return bytes;
    }

    public void StartList(int count) => WriteLength(count, shortCode: 0x90, shortLimit: 16, longCode: 0xDD);

    public void Write(bool value) => WriteCode(value ? 0xC3 : 0xC2);

    public void WriteNil() => WriteCode(0xC0);

    /// <summary>Exact to 64 bits.</summary>
    public void WriteInteger(long number)
    {
        if (number is >= 0 and < 128)
        {
            WriteCode((int)number);
            return;
        }

        WriteCode(0xD3);
        BinaryPrimitives.WriteInt64BigEndian(_buffer.GetSpan(sizeof(long)), number);
        _buffer.Advance(sizeof(long));
    }

    /// <summary>Values that are MessagePack already.</summary>
    public void Append(ReadOnlySpan<byte> values) => _buffer.Write(values);

    /// <summary>A Lua number, which is exact to 53 bits.</summary>
    public void Write(long number)
    {
        if (number is >= 0 and < 128)
        {
            WriteCode((int)number);
            return;
        }

        WriteCode(0xCB);
        BinaryPrimitives.WriteDoubleBigEndian(_buffer.GetSpan(sizeof(double)), number);
        _buffer.Advance(sizeof(double));
    }

    public void Write(ReadOnlySpan<byte> bytes)
    {
        WriteLength(bytes.Length, shortCode: 0xA0, shortLimit: 32, longCode: 0xDB);
        _buffer.Write(bytes);
    }

    public void Write(string text)
    {
        var length = Encoding.UTF8.GetByteCount(text);
        WriteLength(length, shortCode: 0xA0, shortLimit: 32, longCode: 0xDB);
        Encoding.UTF8.GetBytes(text, _buffer);
    }

    /// <summary>A number as a command's argument, which stays exact.</summary>
    public void WriteText(long number)
    {
        Span<byte> text = stackalloc byte[20];
        Utf8Formatter.TryFormat(number, text, out var length);
        Write(text[..length]);
    }

    private void WriteLength(int length, int shortCode, int shortLimit, int longCode)
    {
        if (length < shortLimit)
        {
            WriteCode(shortCode | length);
            return;
        }

        WriteCode(longCode);
        BinaryPrimitives.WriteInt32BigEndian(_buffer.GetSpan(sizeof(int)), length);
        _buffer.Advance(sizeof(int));
    }

    private void WriteCode(int code)
    {
        _buffer.GetSpan(1)[0] = (byte)code;
        _buffer.Advance(1);
    }
}
