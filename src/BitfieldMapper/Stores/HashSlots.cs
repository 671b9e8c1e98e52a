using System.Globalization;
using System.Text;

namespace BitfieldMapper;

/// <summary>
/// Redis Cluster's mapping of keys to slots. The client knows it only while it talks to a cluster,
/// and stored keys must not depend on that.
/// </summary>
internal static class HashSlots
{
    private const int Count = 16384;

    // For each slot, the least number whose decimal text hashes to it.
    private static readonly Lazy<int[]> Tags = new(FindTags);

    /// <summary>
    /// Text with a hash tag, to append to a key, after which the longer key is still in the same
    /// slot.
    /// </summary>
    /// <remarks>If the key has a tag of its own, that one comes first and decides.</remarks>
    public static string TagFor(ReadOnlySpan<byte> clientPrefix, string key) =>
        string.Create(
            CultureInfo.InvariantCulture,
            $"{{{Tags.Value[Hash([.. clientPrefix, .. Encoding.UTF8.GetBytes(key)])]}}}"
        );

    // CRC-16/XMODEM.
    private static int Hash(ReadOnlySpan<byte> text)
    {
        var crc = 0;
        foreach (var next in text)
        {
            crc ^= next << 8;
            for (var bit = 0; bit < 8; bit++)
            {
                crc = (crc << 1) ^ ((crc & 0x8000) == 0 ? 0 : 0x11021);
            }
        }

        return crc % Count;
    }

    private static int[] FindTags()
    {
        var tags = new int[Count];
        Array.Fill(tags, -1);
        Span<byte> text = stackalloc byte[10];
        for (int number = 0, missing = Count; missing > 0; number++)
        {
            number.TryFormat(text, out var length, provider: CultureInfo.InvariantCulture);
            ref var tag = ref tags[Hash(text[..length])];
            if (tag < 0)
            {
                tag = number;
                missing = missing - 1;
            }
        }

        return tags;
    }
}
