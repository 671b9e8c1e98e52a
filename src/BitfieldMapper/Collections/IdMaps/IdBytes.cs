using System.Buffers.Binary;
using System.Globalization;
using System.Text;

namespace BitfieldMapper;

/// <summary>An id in the fewest bytes that a Redis hash can hold it in.</summary>
internal static class IdBytes
{
    // UTF-8 never has these bytes.
    private const byte LargeUnsignedMark = 0xFE;
    private const byte GuidMark = 0xFF;

    /// <summary>Other integers stay decimal, which Redis packs by itself.</summary>
    public static byte[] Encode(RecordId id)
    {
        var text = id.ToString();
        if (!id.TryGetInt64(out _) && TryGetWord(id, out var word))
        {
            byte[] bytes = [LargeUnsignedMark, .. new byte[sizeof(long)]];
            BinaryPrimitives.WriteInt64BigEndian(bytes.AsSpan(1), word);
            return bytes;
        }

        if (Guid.TryParseExact(text, "D", out var guid) && guid == id)
        {
            return [GuidMark, .. guid.ToByteArray(bigEndian: true)];
        }

        return Encoding.UTF8.GetBytes(text);
    }

    /// <summary>For an id that is no word.</summary>
    public static RecordId Decode(byte[] bytes)
    {
        if (bytes is [GuidMark, .. { Length: 16 } guid])
        {
            return new Guid(guid, bigEndian: true);
        }

        return Encoding.UTF8.GetString(bytes);
    }

    /// <summary>The 64 bits of a signed or unsigned integer.</summary>
    public static bool TryGetWord(RecordId id, out long word)
    {
        if (id.TryGetInt64(out word))
        {
            return true;
        }

        var isUnsigned =
            ulong.TryParse(id.ToString(), NumberStyles.None, CultureInfo.InvariantCulture, out var unsigned)
            && unsigned == id;
        word = (long)unsigned;
        return isUnsigned;
    }

    /// <summary>The ids that have these 64 bits.</summary>
    public static RecordId[] FromWord(long word) => word >= 0 ? [word] : [word, (ulong)word];
}
