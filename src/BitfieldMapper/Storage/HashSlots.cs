using System.Globalization;
using System.Text;

namespace BitfieldMapper;

/// <summary>
/// Redis Cluster's mapping of keys to slots. The client knows it only while it talks to a cluster,
/// and stored keys must not depend on that.
/// </summary>
internal static class HashSlots
{
    public const int Count = 16384;

    // For each slot, the least number whose decimal text hashes to it.
    private static readonly Lazy<int[]> Tags = new(() => EndingsFor([]));

    public static int Of(ReadOnlySpan<byte> key)
    {
        var open = key.IndexOf((byte)'{');
        var length = open < 0 ? 0 : key[(open + 1)..].IndexOf((byte)'}');
        return Crc(length > 0 ? key.Slice(open + 1, length) : key) % Count;
    }

    /// <summary>Of a key behind the client's prefix.</summary>
    public static int Of(ReadOnlySpan<byte> prefix, string key)
    {
        var length = prefix.Length + Encoding.UTF8.GetByteCount(key);
        var whole = length <= 256 ? stackalloc byte[length] : new byte[length];
        prefix.CopyTo(whole);
        Encoding.UTF8.GetBytes(key, whole[prefix.Length..]);
        return Of(whole);
    }

    /// <summary>The text in a key's first braces, which alone is hashed; null where there is none.</summary>
    public static string? TagOf(string key)
    {
        var open = key.IndexOf('{', StringComparison.Ordinal);
        var length = open < 0 ? 0 : key.AsSpan(open + 1).IndexOf('}');
        return length > 0 ? key.Substring(open + 1, length) : null;
    }

    /// <summary>A tag for the slot that all of a key hashes to.</summary>
    public static int TagFor(ReadOnlySpan<byte> key) => TagFor(Crc(key) % Count);

    public static int TagFor(int slot) => Tags.Value[slot];

    /// <summary>The least number that, appended to a key without a tag, puts it in a slot.</summary>
    public static int EndingFor(ReadOnlySpan<byte> stem, int slot)
    {
        var crc = Crc(stem);
        var number = 0;
        while (Crc(number, crc) % Count != slot)
        {
            number++;
        }

        return number;
    }

    /// <summary>The same for each slot.</summary>
    public static int[] EndingsFor(ReadOnlySpan<byte> stem)
    {
        var crc = Crc(stem);
        var endings = new int[Count];
        Array.Fill(endings, -1);
        for (int number = 0, missing = Count; missing > 0; number++)
        {
            var slot = Crc(number, crc) % Count;
            if (endings[slot] < 0)
            {
                endings[slot] = number;
                missing--;
            }
        }

        return endings;
    }

    // CRC-16/XMODEM. The shifts divide a whole byte by the polynomial x^16 + x^12 + x^5 + 1 at
    // once.
    private static int Crc(ReadOnlySpan<byte> text, int crc = 0)
    {
        foreach (var next in text)
        {
            var top = (crc >> 8) ^ next;
            top ^= top >> 4;
            crc = ((crc << 8) ^ (top << 12) ^ (top << 5) ^ top) & 0xFFFF;
        }

        return crc;
    }

    private static int Crc(int number, int crc)
    {
        Span<byte> text = stackalloc byte[10];
        number.TryFormat(text, out var length, provider: CultureInfo.InvariantCulture);
        return Crc(text[..length], crc);
    }
}
