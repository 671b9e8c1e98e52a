namespace BitfieldMapper;

/// <summary>
/// Sets and clears bits of a key that must exist. Each call returns how many changed, or null for a
/// missing key.
/// </summary>
internal static class StoredBits
{
    private const int BitsPerCommand = Plan.MaxCommandCost / Plan.OperationCost;

    // From about this many bits, swapping a whole bitmap costs the server less than setting each.
    private const int MinBitsToSwap = 256;

    public static async ValueTask<long?> WriteAsync(
        StoreBackend backend,
        StoreKey key,
        int[] bits,
        bool value,
        CancellationToken cancellationToken
    )
    {
        var start = bits.Min() / 8;
        var change = new Change
        {
            Length = (bits.Max() / 8) - start + 1,
            Requires = Presence.Present,
            Operations = Array.ConvertAll(bits, bit => Operation.SetBit(bit - (start * 8L), value)),
        };
        var outcome = await backend
            .RunAsync(new(key, start, change), cancellationToken)
            .ConfigureAwait(false);
        if (!outcome.Applied)
        {
            return null;
        }

        var before = Bitmap.Count(outcome.Found.Span);
        change.WriteTo(outcome.Found.Span);
        return Math.Abs(Bitmap.Count(outcome.Found.Span) - before);
    }

    /// <summary>Any number of bits, though not at one instant.</summary>
    public static async ValueTask<long?> WriteManyAsync(
        StoreBackend backend,
        StoreKey key,
        List<int> bits,
        bool value,
        CancellationToken cancellationToken
    )
    {
        if (bits.Count >= MinBitsToSwap)
        {
            if (
                await backend
                    .Primary.ReadAsync(key, range: null, cancellationToken)
                    .ConfigureAwait(false)
                is not { } before
            )
            {
                return null;
            }

            var after = new BitString(before);
            var changed = bits.Count(bit => after.SetBit(bit, value) != value);
            var swap = new Change
            {
                Length = before.Length,
                Requires = Presence.Present,
                Expected = before,
                Bytes = after.ToArray(),
            };
            if (
                changed == 0
                || (
                    await backend
                        .RunAsync(new(key, 0, swap), cancellationToken)
                        .ConfigureAwait(false)
                ).Applied
            )
            {
                return changed;
            }
        }

        long? total = 0;
        foreach (var part in bits.Chunk(BitsPerCommand))
        {
            total += await WriteAsync(backend, key, part, value, cancellationToken)
                .ConfigureAwait(false);
        }

        return total;
    }

    /// <summary>
    /// Writes over a key's first bytes, and keeps its expiry. It reports no changes.
    /// </summary>
    public static async ValueTask<long?> OverwriteAsync(
        StoreBackend backend,
        StoreKey key,
        byte[] bytes,
        CancellationToken cancellationToken
    )
    {
        var change = new Change { Requires = Presence.Present, Bytes = bytes };
        var outcome = await backend
            .RunAsync(new(key, 0, change), cancellationToken)
            .ConfigureAwait(false);
        return outcome.Applied ? 0 : null;
    }
}
