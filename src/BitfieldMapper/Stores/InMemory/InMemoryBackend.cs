namespace BitfieldMapper;

/// <summary>The local engine behind one lock, which stands in for Redis's single thread.</summary>
internal sealed partial class InMemoryBackend(TimeProvider time) : StoreBackend
{
    private readonly Lock _lock = new();

    public override TimeProvider Time { get; } = time;

    internal Keyspace Keys { get; } = new(time);

    public override ValueTask<long?> ExecuteAsync(
        StoreKey key,
        Operation operation,
        CancellationToken cancellationToken
    ) => Atomically(() => Execute(key, [operation])[0], cancellationToken);

    public override ValueTask<long?[]> ExecuteAsync(
        StoreKey key,
        Operation[] operations,
        CancellationToken cancellationToken
    ) => Atomically(() => Execute(key, operations), cancellationToken);

    public override ValueTask<byte[]> RunAsync(
        StoreKey key,
        Plan plan,
        CancellationToken cancellationToken
    ) => Atomically(() => Run(key, plan), cancellationToken);

    public override ValueTask<byte[]> ChangeOnceAsync(
        StoreKey key,
        Change change,
        OnceToken token,
        CancellationToken cancellationToken
    ) =>
        Atomically(
            () =>
            {
                var receipt = token.ReceiptKey([], key, change);
                var kept = Keys.Find<BitString>(receipt)
                    ?? Keys.Put(
                        receipt,
                        new BitString([.. token.Fingerprint, .. Run(key, Plan.For(change))]),
                        token.KeepFor
                    );
                return kept.ToArray();
            },
            cancellationToken
        );

    public override ValueTask<byte[]?> ReadAsync(
        StoreKey key,
        CancellationToken cancellationToken
    ) => Atomically(() => Keys.Find<BitString>(key)?.ToArray(), cancellationToken);

    public override ValueTask<byte[]> ReadRangeAsync(
        StoreKey key,
        ByteRange range,
        CancellationToken cancellationToken
    ) => Atomically(() => Read(key, range), cancellationToken);

    public override async ValueTask WriteAsync(
        StoreKey key,
        ReadOnlyMemory<byte> bytes,
        CancellationToken cancellationToken
    ) =>
        await Atomically(() => Keys.Put(key, new BitString(bytes.Span)), cancellationToken)
            .ConfigureAwait(false);

    public override ValueTask<bool> TryCreateAsync(
        StoreKey key,
        ReadOnlyMemory<byte> bytes,
        TimeSpan? timeToLive,
        CancellationToken cancellationToken
    ) =>
        Atomically(
            () =>
                Keys.Find<BitString>(key) is null
                && Keys.Put(key, new BitString(bytes.Span), timeToLive) is not null,
            cancellationToken
        );

    public override ValueTask<bool> TryReplaceAsync(
        StoreKey key,
        byte[] expected,
        byte[] bytes,
        CancellationToken cancellationToken
    ) =>
        Atomically(
            () =>
                Keys.Find<BitString>(key)?.Bytes.SequenceEqual(expected) == true
                && Keys.Put(key, new BitString(bytes)) is not null,
            cancellationToken
        );

    public override ValueTask<bool> TryReplaceRangeAsync(
        StoreKey key,
        long start,
        byte[] expected,
        byte[] bytes,
        CancellationToken cancellationToken
    ) =>
        Atomically(
            () =>
            {
                var unchanged = Read(key, new ByteRange(start, expected.Length))
                    .SequenceEqual(expected);
                if (unchanged)
                {
                    Execute(key, [key.Reservation]);
                    Keys.FindOrAdd<BitString>(key).Write(start, bytes);
                }

                return unchanged;
            },
            cancellationToken
        );

    public override async ValueTask WriteRangeAsync(
        StoreKey key,
        long start,
        ReadOnlyMemory<byte> bytes,
        CancellationToken cancellationToken
    ) =>
        await Atomically(
                () => Keys.FindOrAdd<BitString>(key).Write(start, bytes.Span),
                cancellationToken
            )
            .ConfigureAwait(false);

    public override ValueTask<bool> DeleteAsync(
        StoreKey key,
        CancellationToken cancellationToken
    ) => Atomically(() => Keys.Remove(key), cancellationToken);

    public override ValueTask<bool> ExpireAsync(
        StoreKey key,
        TimeSpan? timeToLive,
        CancellationToken cancellationToken
    ) => Atomically(() => Keys.Expire(key, timeToLive), cancellationToken);

    public override ValueTask<TimeSpan?> TimeToLiveAsync(
        StoreKey key,
        CancellationToken cancellationToken
    ) => Atomically(() => Keys.TimeToLive(key), cancellationToken);

    public override ValueTask<bool> DeleteStringAsync(
        StoreKey key,
        CancellationToken cancellationToken
    ) =>
        Atomically(
            () => Keys.Find<BitString>(key) is not null && Keys.Remove(key),
            cancellationToken
        );

    public override ValueTask<bool> ExpireStringAsync(
        StoreKey key,
        TimeSpan? timeToLive,
        CancellationToken cancellationToken
    ) =>
        Atomically(
            () => Keys.Find<BitString>(key) is not null && Keys.Expire(key, timeToLive),
            cancellationToken
        );

    private ValueTask<T> Atomically<T>(Func<T> command, CancellationToken cancellationToken)
    {
        cancellationToken.ThrowIfCancellationRequested();
        StoreMetrics.Operations.Add(1);
        lock (_lock)
        {
            return new(command());
        }
    }

    private long?[] Execute(StoreKey key, ReadOnlySpan<Operation> operations)
    {
        if (Operation.WrittenLength(operations) == 0)
        {
            return (Keys.Find<BitString>(key) ?? new()).Execute(operations);
        }

        var bits = Keys.FindOrAdd<BitString>(key);
        bits.Grow(key.FullLength);
        return bits.Execute(operations);
    }

    private byte[] Run(StoreKey key, Plan plan)
    {
        var snapshot = Read(key, plan.Snapshot);
        foreach (var change in plan.Changes)
        {
            if (change.Guard?.Admits(Read(key, change.Window)) != false)
            {
                Execute(
                    key,
                    Array.ConvertAll(change.Operations, operation =>
                        operation.MovedBy(change.Window.Start)
                    )
                );
            }
        }

        return snapshot;
    }

    private byte[] Read(StoreKey key, params ByteRange[] ranges)
    {
        var bits = Keys.Find<BitString>(key);
        var bytes = new byte[ranges.Sum(range => range.Length)];
        var at = 0;
        foreach (var range in ranges)
        {
            bits?.CopyTo(range.Start, bytes.AsSpan(at, range.Length));
            at += range.Length;
        }

        return bytes;
    }
}
