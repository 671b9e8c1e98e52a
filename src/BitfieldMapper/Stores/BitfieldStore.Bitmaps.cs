namespace BitfieldMapper;

public abstract partial class BitfieldStore
{
    /// <summary>
    /// Sets or clears a bit as SETBIT does, and returns its old value. Even clearing one creates and grows the key.
    /// </summary>
    public async Task<bool> SetBitAsync(
        string key,
        long offset,
        bool value,
        CancellationToken cancellationToken = default
    )
    {
        var target = Resolve(key);
        var set = Operation.SetBit(offset, value);
        RequireRoom(key, set.EndByte, nameof(offset));
        return await Backend.ExecuteAsync(target, set, cancellationToken).ConfigureAwait(false) == 1;
    }

    /// <summary>Reads a bit as GETBIT does: false past the end, and for a missing key.</summary>
    public async Task<bool> GetBitAsync(string key, long offset, CancellationToken cancellationToken = default) =>
        await Backend.ExecuteAsync(Resolve(key), Operation.GetBit(offset), cancellationToken).ConfigureAwait(false)
        == 1;

    /// <inheritdoc cref="BitString.Count"/>
    public async Task<long> CountAsync(
        string key,
        BitRange range = default,
        CancellationToken cancellationToken = default
    ) => await Backend.SendAsync(new CountBits(Resolve(key), range), cancellationToken).ConfigureAwait(false);

    /// <inheritdoc cref="BitString.Position"/>
    public async Task<long> PositionAsync(
        string key,
        bool bit,
        BitRange range = default,
        CancellationToken cancellationToken = default
    ) => await Backend.SendAsync(new FindBit(Resolve(key), bit, range), cancellationToken).ConfigureAwait(false);

    /// <summary>
    /// Replaces a key with a combination of others (BITOP), and returns its length in bytes. An
    /// empty result deletes it.
    /// </summary>
    /// <remarks>On a cluster, all the keys need the same hash tag.</remarks>
    public async Task<long> CombineAsync(
        BitOperator operation,
        string destination,
        IEnumerable<string> sources,
        CancellationToken cancellationToken = default
    )
    {
        ArgumentNullException.ThrowIfNull(sources);
        StoreKey[] keys = [.. sources.Select(source => Resolve(source, nameof(sources)))];
        BitCombiner.Check(operation, keys.Length);
        var target = Resolve(destination, nameof(destination));
        return await Backend
            .SendAsync(new CombineKeys(target, operation, keys), cancellationToken)
            .ConfigureAwait(false);
    }
}
