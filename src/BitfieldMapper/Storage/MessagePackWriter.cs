using System.Buffers.Binary;
using System.Text;

namespace BitfieldMapper;

/// <summary>The few MessagePack values that plan.lua reads, and that the journal holds.</summary>
internal sealed class MessagePackWriter : ByteWriter
{
    private const int ShortText = 0xA0;
    private const int UnsignedInt32 = 0xCE;

    public void StartList(int count) => WriteLength(count, shortCode: 0x90, shortLimit: 16, longCode: 0xDD);

    public void Write(bool value) => AppendByte(value ? 0xC3 : 0xC2);

    public void WriteNil() => AppendByte(0xC0);

    /// <summary>Exact to 64 bits.</summary>
    public void WriteInteger(long number)
    {
        if (number is >= 0 and < 128)
        {
            AppendByte((int)number);
            return;
        }

        AppendByte(0xD3);
        BinaryPrimitives.WriteInt64BigEndian(Take(sizeof(long)), number);
    }

    /// <summary>A Lua number, which is exact to 53 bits.</summary>
    public void Write(long number)
    {
        if (number is >= 0 and <= int.MaxValue)
        {
            WriteLength((int)number, shortCode: 0, shortLimit: 128, UnsignedInt32);
            return;
        }

        AppendByte(0xCB);
        AppendDouble(number);
    }

    public void Write(ReadOnlySpan<byte> bytes)
    {
        WriteLength(bytes.Length, ShortText, shortLimit: 32, longCode: 0xDB);
        Append(bytes);
    }

    public void Write(string text)
    {
        var length = Encoding.UTF8.GetByteCount(text);
        WriteLength(length, ShortText, shortLimit: 32, longCode: 0xDB);
        Encoding.UTF8.GetBytes(text, Take(length));
    }

    /// <summary>A number as a command's argument, which stays exact.</summary>
    public void WriteText(long number)
    {
        var code = Length;
        AppendByte(ShortText);
        var digits = AppendDigits(number);
        Written[code] |= (byte)digits;
    }

    /// <summary>Leaves room for a number that <see cref="FillPosition"/> writes later.</summary>
    public int ReservePosition()
    {
        AppendByte(UnsignedInt32);
        AppendInt32(0);
        return Length - sizeof(int);
    }

    /// <summary>Writes there how many bytes come before the next value.</summary>
    public void FillPosition(int reserved) => BinaryPrimitives.WriteInt32BigEndian(Written[reserved..], Length);

    private void WriteLength(int length, int shortCode, int shortLimit, int longCode)
    {
        if (length < shortLimit)
        {
            AppendByte(shortCode | length);
            return;
        }

        AppendByte(longCode);
        AppendInt32(length);
    }
}
