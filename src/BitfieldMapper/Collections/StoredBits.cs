namespace BitfieldMapper;

/// <summary>
/// Sets and clears bits of a key that must exist. Each call returns how many changed, or null for a missing key.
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
        var outcome = await backend.RunAsync(new(key, start, change), cancellationToken).ConfigureAwait(false);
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
        if (bits.Count < MinBitsToSwap)
        {
            return await WriteEachAsync(backend, key, bits, value, cancellationToken).ConfigureAwait(false);
        }

        return await SwapAsync(backend, key, Edit, bits, value, cancellationToken).ConfigureAwait(false);

        void Edit(BitString stored) => bits.ForEach(bit => stored.SetBit(bit, value));
    }

    /// <summary>Sets each bit that is set in a bitmap, though not at one instant.</summary>
    public static ValueTask<long?> MergeAsync(
        StoreBackend backend,
        StoreKey key,
        byte[] bitmap,
        CancellationToken cancellationToken
    )
    {
        return SwapAsync(backend, key, Edit, SetBits(), value: true, cancellationToken);

        void Edit(BitString stored)
        {
            stored.Grow(bitmap.Length);
            var bytes = stored.Bytes;
            for (var i = 0; i < bitmap.Length; i++)
            {
                bytes[i] |= bitmap[i];
            }
        }

        IEnumerable<int> SetBits()
        {
            for (var bit = Bitmap.Find(bitmap, true, 0); bit >= 0; bit = Bitmap.Find(bitmap, true, bit + 1))
            {
                yield return (int)bit;
            }
        }
    }

    /// <summary>Writes over a key's first bytes, and keeps its expiry. It reports no changes.</summary>
    public static async ValueTask<long?> OverwriteAsync(
        StoreBackend backend,
        StoreKey key,
        byte[] bytes,
        CancellationToken cancellationToken
    )
    {
        var change = new Change { Requires = Presence.Present, Bytes = bytes };
        var outcome = await backend.RunAsync(new(key, 0, change), cancellationToken).ConfigureAwait(false);
        return outcome.Applied ? 0 : null;
    }

    /// <summary>Edits the whole value here. If another writer gets in between, it writes each bit instead.</summary>
    private static async ValueTask<long?> SwapAsync(
        StoreBackend backend,
        StoreKey key,
        Action<BitString> edit,
        IEnumerable<int> bits,
        bool value,
        CancellationToken cancellationToken
    )
    {
        var before = await backend.Primary.ReadAsync(key, range: null, cancellationToken).ConfigureAwait(false);
        if (before is null)
        {
            return null;
        }

        var after = new BitString(before);
        edit(after);
        var changed = Math.Abs(Bitmap.Count(after.Bytes) - Bitmap.Count(before));
        if (changed == 0)
        {
            return 0;
        }

        var swap = new Change
        {
            Length = before.Length,
            Requires = Presence.Present,
            Expected = before,
            Bytes = after.ToArray(),
        };
        var outcome = await backend.RunAsync(new(key, 0, swap), cancellationToken).ConfigureAwait(false);
        return outcome.Applied
            ? changed
            : await WriteEachAsync(backend, key, bits, value, cancellationToken).ConfigureAwait(false);
    }

    private static async ValueTask<long?> WriteEachAsync(
        StoreBackend backend,
        StoreKey key,
        IEnumerable<int> bits,
        bool value,
        CancellationToken cancellationToken
    )
    {
        long? total = 0;
        foreach (var some in bits.Chunk(BitsPerCommand))
        {
            total += await WriteAsync(backend, key, some, value, cancellationToken).ConfigureAwait(false);
        }

        return total;
    }
}
