namespace BitfieldMapper;

internal sealed partial class InMemoryBackend
{
    public override ValueTask<long> CountAsync(
        StoreKey key,
        BitRange range,
        CancellationToken cancellationToken
    ) => Atomically(() => Keys.Find<BitString>(key)?.Count(range) ?? 0, cancellationToken);

    // An empty BitString stands for a missing key, and BITPOS tells the two apart.
    public override ValueTask<long> PositionAsync(
        StoreKey key,
        bool bit,
        BitRange range,
        CancellationToken cancellationToken
    ) =>
        Atomically(
            () =>
                Keys.Find<BitString>(key) is { } bits
                    ? Bitmap.Position(bits.Bytes, bit, range)
                    : new BitString().Position(bit, range),
            cancellationToken
        );

    public override ValueTask<long> CombineAsync(
        BitOperator operation,
        StoreKey destination,
        StoreKey[] sources,
        CancellationToken cancellationToken
    ) =>
        Atomically(
            () =>
            {
                var result = BitString.Combine(
                    operation,
                    Array.ConvertAll(sources, source => Keys.Find<BitString>(source) ?? new())
                );
                Keys.Remove(destination);
                return result.Length == 0 ? 0L : Keys.Put(destination, result).Length;
            },
            cancellationToken
        );

    public override ValueTask<long?> SetBitsAsync(
        StoreKey key,
        int[] offsets,
        bool value,
        CancellationToken cancellationToken
    ) =>
        Atomically(
            () =>
                Keys.Find<BitString>(key) is { } bits
                    ? offsets.LongCount(offset => bits.SetBit(offset, value) != value)
                    : (long?)null,
            cancellationToken
        );

    public override ValueTask<long?> MergeAsync(
        StoreKey key,
        byte[] bytes,
        bool overwrite,
        CancellationToken cancellationToken
    ) =>
        Atomically<long?>(
            () =>
            {
                if (Keys.Find<BitString>(key) is not { } bits)
                {
                    return null;
                }

                var before = bits.Count();
                bits.Write(
                    0,
                    overwrite ? bytes : BitCombiner.Combine(BitOperator.Or, [bits.Memory, bytes])
                );
                return bits.Count() - before;
            },
            cancellationToken
        );

    public override async ValueTask<byte[]> ReadAsync(
        StoreKey[] inputs,
        BitProgram program,
        CancellationToken cancellationToken
    ) => program.Run(await ReadManyAsync(inputs, cancellationToken).ConfigureAwait(false));

    public override async ValueTask<long> CountAsync(
        StoreKey[] inputs,
        BitProgram program,
        CancellationToken cancellationToken
    ) => Bitmap.Count(await ReadAsync(inputs, program, cancellationToken).ConfigureAwait(false));

    public override ValueTask<bool> AddMemberAsync(
        StoreKey key,
        long member,
        CancellationToken cancellationToken
    ) => Atomically(() => Keys.FindOrAdd<HashSet<long>>(key).Add(member), cancellationToken);

    public override ValueTask<bool> RemoveMemberAsync(
        StoreKey key,
        long member,
        CancellationToken cancellationToken
    ) =>
        Atomically(
            () =>
                Keys.Find<HashSet<long>>(key) is { } members
                && members.Remove(member)
                && (members.Count > 0 || Keys.Remove(key)),
            cancellationToken
        );

    public override ValueTask<long[]> MembersAsync(
        StoreKey key,
        CancellationToken cancellationToken
    ) => Atomically(() => Keys.Find<HashSet<long>>(key)?.ToArray() ?? [], cancellationToken);
}
