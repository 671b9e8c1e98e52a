using System.Buffers.Binary;

namespace BitfieldMapper;

/// <summary>
/// What a migration stores in place of a receipt. The receipt's bytes and fingerprint are of the
/// old record, so they could not give a repeat its result. docs/storage-format.md specifies it.
/// </summary>
internal static class MigratedReceipt
{
    private const int FingerprintLength = 16;
    private const byte Unknown = (byte)'?';

    // It stands where a fingerprint would, so a build that does not know it refuses the token too.
    private static ReadOnlySpan<byte> Mark => "migrated receipt"u8;

    /// <summary>What stands in for a receipt. One that holds no record stays as it is.</summary>
    public static byte[] For(byte[] stored) =>
        stored.StartsWith(Mark) || Receipt.HoldsNoRecord(stored) ? stored : [.. Mark, AppliedFlagOf(stored)];

    /// <summary>Null for a receipt that no migration has stored.</summary>
    public static BitfieldTokenException? ErrorFor(byte[] stored, StoreKey key, string token)
    {
        if (!stored.StartsWith(Mark))
        {
            return null;
        }

        bool? wasApplied = stored[^1] switch
        {
            Outcome.Yes => true,
            Outcome.No => false,
            _ => null,
        };
        return BitfieldTokenException.UsedBeforeMigration(key, token, wasApplied);
    }

    /// <summary>Only the long form has the flag.</summary>
    private static byte AppliedFlagOf(ReadOnlySpan<byte> stored)
    {
        const int fixedBytes = (2 * FingerprintLength) + sizeof(long);
        if (stored.Length < fixedBytes || !stored.EndsWith(stored[..FingerprintLength]))
        {
            return Unknown;
        }

        // The number of records is not stored. So lengths are taken from the end, until their
        // records and flags are all that is left.
        var rest = stored[FingerprintLength..^(FingerprintLength + sizeof(long))];
        long accountedFor = 1;
        while (rest.Length >= accountedFor + sizeof(int))
        {
            accountedFor += BinaryPrimitives.ReadUInt32BigEndian(rest[^sizeof(int)..]) + 1L;
            rest = rest[..^sizeof(int)];
            if (rest.Length == accountedFor)
            {
                return rest[^1];
            }
        }

        return Unknown;
    }
}
