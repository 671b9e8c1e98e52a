namespace BitfieldMapper;

internal sealed class InMemoryBitmapCommands(Keyspace keyspace) : IBitmapCommands
{
    public ValueTask<long> CountAsync(
        StoreKey key,
        BitRange range,
        CancellationToken cancellationToken
    ) =>
        keyspace.AtomicallyAsync(
            key,
            () => keyspace.Find<BitString>(key)?.Count(range) ?? 0,
            cancellationToken
        );

    public ValueTask<long> PositionAsync(
        StoreKey key,
        bool bit,
        BitRange range,
        CancellationToken cancellationToken
    ) => keyspace.AtomicallyAsync(key, () => Position(key, bit, range), cancellationToken);

    public ValueTask<long> CombineAsync(
        BitOperator operation,
        StoreKey destination,
        StoreKey[] sources,
        CancellationToken cancellationToken
    ) =>
        keyspace.WriteAsync(
            destination,
            () => Combine(operation, destination, sources),
            cancellationToken
        );

    // The keys are in this process already, so there is nowhere better to run a program.
    public ValueTask<byte[]?> TryReadAsync(
        StoreKey[] inputs,
        BitProgram program,
        CancellationToken cancellationToken
    ) => default;

    public ValueTask<long?> TryCountAsync(
        StoreKey[] inputs,
        BitProgram program,
        CancellationToken cancellationToken
    ) => default;

    public ValueTask<bool> AddMemberAsync(
        StoreKey key,
        long member,
        CancellationToken cancellationToken
    ) =>
        keyspace.WriteAsync(
            key,
            () => keyspace.FindOrAdd<HashSet<long>>(key).Add(member),
            cancellationToken
        );

    public ValueTask<bool> RemoveMemberAsync(
        StoreKey key,
        long member,
        CancellationToken cancellationToken
    ) => keyspace.WriteAsync(key, () => RemoveMember(key, member), cancellationToken);

    public ValueTask<long[]> MembersAsync(StoreKey key, CancellationToken cancellationToken) =>
        keyspace.AtomicallyAsync(
            key,
            () => keyspace.Find<HashSet<long>>(key)?.ToArray() ?? [],
            cancellationToken
        );

    // An empty BitString stands for a missing key, and BITPOS tells the two apart.
    private long Position(StoreKey key, bool bit, BitRange range) =>
        keyspace.Find<BitString>(key) is { } bits
            ? Bitmap.Position(bits.Bytes, bit, range)
            : new BitString().Position(bit, range);

    private long Combine(BitOperator operation, StoreKey destination, StoreKey[] sources)
    {
        var inputs = Array.ConvertAll(sources, source => keyspace.Find<BitString>(source) ?? new());
        var result = BitString.Combine(operation, inputs);
        keyspace.Remove(destination);
        if (result.Length > 0)
        {
            keyspace.Put(destination, result, Expiry.Never);
        }

        return result.Length;
    }

    private bool RemoveMember(StoreKey key, long member)
    {
        if (keyspace.Find<HashSet<long>>(key) is not { } members || !members.Remove(member))
        {
            return false;
        }

        if (members.Count == 0)
        {
            keyspace.Remove(key);
        }

        return true;
    }
}
