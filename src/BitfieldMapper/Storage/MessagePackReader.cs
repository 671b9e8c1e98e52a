using System.Text;

namespace BitfieldMapper;

/// <summary>
/// Reads the few MessagePack values that the journal holds. Anything else throws <see cref="FormatException"/>.
/// </summary>
internal ref struct MessagePackReader(ReadOnlySpan<byte> bytes)
{
    private const byte Nil = 0xC0;

    private ReadOnlySpan<byte> _rest = bytes;

    /// <summary>How many bytes are still to be read.</summary>
    public readonly int Left => _rest.Length;

    public bool TryReadNil()
    {
        if (_rest is not [Nil, ..])
        {
            return false;
        }

        _rest = _rest[1..];
        return true;
    }

    public long ReadListLength() =>
        Take(1)[0] switch
        {
            >= 0x90 and <= 0x9F and var code => code - 0x90,
            0xDC => ReadNumber(2),
            0xDD => ReadNumber(4),
            _ => throw Missing("A list"),
        };

    public long ReadInteger() =>
        Take(1)[0] switch
        {
            (<= 0x7F or >= 0xE0) and var code => (sbyte)code,
            0xCC => ReadNumber(1),
            0xCD => ReadNumber(2),
            0xCE => ReadNumber(4),
            0xD0 => (sbyte)ReadNumber(1),
            0xD1 => (short)ReadNumber(2),
            0xD2 => (int)ReadNumber(4),
            0xCF or 0xD3 => ReadNumber(8),
            _ => throw Missing("An integer"),
        };

    /// <summary>Returns <paramref name="likely"/> itself if that is the text.</summary>
    public string ReadText(string? likely)
    {
        var text = ReadBytes();
        return likely is not null && Ascii.Equals(text, likely) ? likely : Encoding.UTF8.GetString(text);
    }

    /// <summary>Lua writes any bytes as a text.</summary>
    public ReadOnlySpan<byte> ReadBytes()
    {
        var length = Take(1)[0] switch
        {
            >= 0xA0 and <= 0xBF and var code => code - 0xA0,
            0xD9 => ReadNumber(1),
            0xDA => ReadNumber(2),
            0xDB => ReadNumber(4),
            _ => throw Missing("A text"),
        };
        return Take(length);
    }

    private static FormatException Missing(string what) => new($"{what} is missing.");

    private long ReadNumber(int length)
    {
        long number = 0;
        foreach (var next in Take(length))
        {
            number = (number << 8) | next;
        }

        return number;
    }

    private ReadOnlySpan<byte> Take(long length)
    {
        if (length > _rest.Length)
        {
            throw Missing("The end");
        }

        var taken = _rest[..(int)length];
        _rest = _rest[(int)length..];
        return taken;
    }
}
