using static BitfieldMapper.Tracing;

namespace BitfieldMapper;

/// <summary>The less frequent calls of a <see cref="TracedBackend"/>.</summary>
internal sealed class TracedCommands(StoreBackend inner)
    : IKeyCommands,
        IBitmapCommands,
        IHashCommands
{
    public async ValueTask WriteAsync(
        StoreKey key,
        byte[] bytes,
        CancellationToken cancellationToken
    )
    {
        await TraceAsync("write", key, SendAsync).ConfigureAwait(false);

        async ValueTask<bool> SendAsync()
        {
            await inner.Keys.WriteAsync(key, bytes, cancellationToken).ConfigureAwait(false);
            return true;
        }
    }

    public ValueTask<bool> DeleteAsync(
        StoreKey key,
        bool onlyString,
        CancellationToken cancellationToken
    ) =>
        TraceAsync("delete", key, () => inner.Keys.DeleteAsync(key, onlyString, cancellationToken));

    public ValueTask<bool> ExpireAsync(
        StoreKey key,
        Expiry expiry,
        bool onlyString,
        CancellationToken cancellationToken
    ) =>
        TraceAsync("expire", key, () =>
            inner.Keys.ExpireAsync(key, expiry, onlyString, cancellationToken)
        );

    public ValueTask<long> LengthAsync(StoreKey key, CancellationToken cancellationToken) =>
        TraceAsync("read", key, () => inner.Keys.LengthAsync(key, cancellationToken));

    public ValueTask<TimeSpan?> TimeToLiveAsync(
        StoreKey key,
        CancellationToken cancellationToken
    ) => TraceAsync("read", key, () => inner.Keys.TimeToLiveAsync(key, cancellationToken));

    public ValueTask<Expiry?> ExpiryOfAsync(StoreKey key, CancellationToken cancellationToken) =>
        TraceAsync("read", key, () => inner.Keys.ExpiryOfAsync(key, cancellationToken));

    // A listing goes at its consumer's pace, so its duration would say nothing.
    public IAsyncEnumerable<string> ScanAsync(
        string[] texts,
        CancellationToken cancellationToken
    ) => inner.Keys.ScanAsync(texts, cancellationToken);

    public Task<Func<ValueTask<bool>>> WatchServersAsync(CancellationToken cancellationToken) =>
        inner.Keys.WatchServersAsync(cancellationToken);

    public ValueTask<long> CountAsync(
        StoreKey key,
        BitRange range,
        CancellationToken cancellationToken
    ) => TraceAsync("count", key, () => inner.Bitmaps.CountAsync(key, range, cancellationToken));

    public ValueTask<long> PositionAsync(
        StoreKey key,
        bool bit,
        BitRange range,
        CancellationToken cancellationToken
    ) =>
        TraceAsync("read", key, () =>
            inner.Bitmaps.PositionAsync(key, bit, range, cancellationToken)
        );

    public ValueTask<long> CombineAsync(
        BitOperator operation,
        StoreKey destination,
        StoreKey[] sources,
        CancellationToken cancellationToken
    ) =>
        TraceAsync("combine", destination, () =>
            inner.Bitmaps.CombineAsync(operation, destination, sources, cancellationToken)
        );

    public ValueTask<byte[]?> TryReadAsync(
        StoreKey[] inputs,
        BitProgram program,
        CancellationToken cancellationToken
    ) =>
        TraceAsync("combine", inputs.FirstOrDefault(), () =>
            inner.Bitmaps.TryReadAsync(inputs, program, cancellationToken)
        );

    public ValueTask<long?> TryCountAsync(
        StoreKey[] inputs,
        BitProgram program,
        CancellationToken cancellationToken
    ) =>
        TraceAsync("count", inputs.FirstOrDefault(), () =>
            inner.Bitmaps.TryCountAsync(inputs, program, cancellationToken)
        );

    public ValueTask<bool> AddMemberAsync(
        StoreKey key,
        long member,
        CancellationToken cancellationToken
    ) =>
        TraceAsync("write", key, () =>
            inner.Bitmaps.AddMemberAsync(key, member, cancellationToken)
        );

    public ValueTask<bool> RemoveMemberAsync(
        StoreKey key,
        long member,
        CancellationToken cancellationToken
    ) =>
        TraceAsync("delete", key, () =>
            inner.Bitmaps.RemoveMemberAsync(key, member, cancellationToken)
        );

    public ValueTask<long[]> MembersAsync(StoreKey key, CancellationToken cancellationToken) =>
        TraceAsync("read", key, () => inner.Bitmaps.MembersAsync(key, cancellationToken));

    public ValueTask<byte[]?> GetAsync(
        StoreKey key,
        byte[] field,
        CancellationToken cancellationToken
    ) => TraceAsync("read", key, () => inner.Hashes.GetAsync(key, field, cancellationToken));

    public ValueTask<bool> TryAddAsync(
        StoreKey key,
        byte[] field,
        byte[] value,
        CancellationToken cancellationToken
    ) =>
        TraceAsync("write", key, () =>
            inner.Hashes.TryAddAsync(key, field, value, cancellationToken)
        );

    public ValueTask<bool> RemoveAsync(
        StoreKey key,
        byte[] field,
        CancellationToken cancellationToken
    ) => TraceAsync("delete", key, () => inner.Hashes.RemoveAsync(key, field, cancellationToken));
}
