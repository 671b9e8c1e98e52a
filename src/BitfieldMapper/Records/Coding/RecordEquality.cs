namespace BitfieldMapper;

/// <summary>
/// Compares records with their own Equals, unless that tells two readings of the same bytes apart, as it does with an
/// array member or in a plain class. Those are compared by their bytes.
/// </summary>
internal static class RecordEquality<TRecord>
{
    private static readonly EqualityComparer<TRecord> Own = EqualityComparer<TRecord>.Default;

    /// <summary>
    /// A record type has one codec. It is kept here, so that a result which a user has built or deserialized compares
    /// as the library's do.
    /// </summary>
    public static RecordCodec<TRecord>? Codec { get; set; }

    public static bool AreEqual(TRecord left, TRecord right) =>
        Own.Equals(left, right)
        || (BytesToCompare(left) is { } mine && BytesToCompare(right) is { } theirs && mine.SequenceEqual(theirs));

    public static int HashOf(TRecord record)
    {
        if (BytesToCompare(record) is not { } bytes)
        {
            return HashCode.Combine(record);
        }

        var hash = new HashCode();
        hash.AddBytes(bytes);
        return hash.ToHashCode();
    }

    /// <summary>Null where the record's own Equals decides.</summary>
    private static byte[]? BytesToCompare(TRecord record)
    {
        if (Codec is not { } codec)
        {
            return null;
        }

        try
        {
            var bytes = codec.EncodeUnbounded(record);
            return Own.Equals(codec.Decode(bytes), codec.Decode(bytes)) ? null : bytes;
        }
        catch (Exception)
        {
            // Equals must not throw, and a user's converter or constructor can refuse a value in any way.
            return null;
        }
    }
}
