namespace BitfieldMapper;

/// <summary>
/// Reads a range, padded with zeros. Without one, it reads the whole value, or null for a missing key.
/// </summary>
internal readonly record struct ReadValue(StoreKey Key, ByteRange? Range) : IRequest<byte[]?>
{
    // Sixty-four records of this size make a reply of 256 KiB.
    private const int LargestGatheredRecord = 4096;

    public string Name => "read";

    /// <summary>Whether the key is a record's, and reading all of it costs no more than what is wanted.</summary>
    public bool TakesWholeRecord =>
        Key.IsSmall || (Key.RecordLength > 0 && (Range is not { } range || range.Length == Key.RecordLength));

    public byte[]? RunIn(Keyspace keyspace)
    {
        var bits = keyspace.Find<BitString>(Key);
        if (Range is not { } range)
        {
            return bits?.ToArray();
        }

        var bytes = new byte[range.Length];
        bits?.CopyTo(range.Start, bytes);
        return bytes;
    }

    public ValueTask<byte[]?> SendAsync(RedisSender redis, CancellationToken cancellationToken)
    {
        if (Range is { } range && !Key.IsSmall)
        {
            return redis.SendAsync(
                Key,
                (Range: range, Flags: redis.ReadFlags),
                static (database, name, call) =>
                    database.StringGetRangeAsync(name, call.Range.Start, call.Range.End - 1, call.Flags),
                static byte[]? (reply, call) => BitPacking.Resize(reply, call.Range.Length),
                cancellationToken
            );
        }

        return redis.SendAsync(
            Key,
            (Range, Flags: redis.ReadFlags),
            static (database, name, call) => database.StringGetAsync(name, call.Flags),
            static (reply, call) => call.Range is { } range ? range.CutFrom(reply) : (byte[]?)reply,
            cancellationToken
        );
    }

    public Call<byte[]?>? ToCall(Coalescer coalescer, CancellationToken cancellationToken)
    {
        var isShort = Range is { Length: <= KeyCommand.MaxBytesPerCall } range && coalescer.Reaches(range.End);
        var isGathered = isShort || (TakesWholeRecord && Key.RecordLength <= LargestGatheredRecord);
        return isGathered ? new ReadCall(this, cancellationToken) : null;
    }
}
