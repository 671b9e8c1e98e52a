using System.Runtime.CompilerServices;

namespace BitfieldMapper;

/// <summary>
/// While a command for a key is in flight, later calls on that key gather and then go out as one.
/// </summary>
/// <param name="direct">A backend that sends at once, and in order.</param>
internal sealed class Coalescer(StoreBackend direct)
{
    private const int StripeCount = 64;

    private readonly Lanes[] _stripes =
    [
        .. Enumerable.Range(0, StripeCount).Select(_ => new Lanes(direct)),
    ];

    public int BusyKeys => _stripes.Sum(lanes => lanes.Count);

    public ValueTask<long?> ExecuteAsync(
        StoreKey key,
        Operation operation,
        CancellationToken cancellationToken
    ) =>
        RunAsync(
            key,
            operation,
            static (direct, key, call, token) => direct.ExecuteAsync(key, call, token),
            static (call, token) => new GatheredOperation(call, token),
            cancellationToken
        );

    public ValueTask<long?[]> ExecuteAsync(
        StoreKey key,
        Operation[] operations,
        CancellationToken cancellationToken
    ) =>
        RunAsync(
            key,
            operations,
            static (direct, key, call, token) => direct.ExecuteAsync(key, call, token),
            static (call, token) => new GatheredCommand(call, token),
            cancellationToken
        );

    public ValueTask<byte[]> ChangeAsync(
        StoreKey key,
        Change change,
        CancellationToken cancellationToken
    ) =>
        RunAsync(
            key,
            change,
            static (direct, key, call, token) => direct.ChangeAsync(key, call, token),
            static (call, token) => new GatheredChange(call, token),
            cancellationToken
        );

    public ValueTask<byte[]> ReadRangeAsync(
        StoreKey key,
        ByteRange range,
        CancellationToken cancellationToken
    ) =>
        RunAsync(
            key,
            range,
            static (direct, key, call, token) => direct.ReadRangeAsync(key, call, token),
            static (call, token) => new GatheredChange(new(call, []), token),
            cancellationToken
        );

    /// <summary>
    /// Sends what has gathered on a key, so that a command that cannot join it does not overtake
    /// it.
    /// </summary>
    public void Flush(string key) => LanesOf(key).Flush(key);

    [AsyncMethodBuilder(typeof(PoolingAsyncValueTaskMethodBuilder<>))]
    private static async ValueTask<T> LeadAsync<T>(Lanes lanes, string key, ValueTask<T> reply)
    {
        try
        {
            return await reply.ConfigureAwait(false);
        }
        finally
        {
            lanes.Answered(key);
        }
    }

    // The first call on an idle key goes out as it is, and allocates nothing here.
    private ValueTask<T> RunAsync<TCall, T>(
        StoreKey key,
        TCall call,
        Func<StoreBackend, StoreKey, TCall, CancellationToken, ValueTask<T>> send,
        Func<TCall, CancellationToken, GatheredCall<T>> gather,
        CancellationToken cancellationToken
    )
    {
        cancellationToken.ThrowIfCancellationRequested();
        StoreMetrics.Operations.Add(1);
        var lanes = LanesOf(key.Name);
        return lanes.GatherIfBusy(key, call, gather, cancellationToken)?.Reply
            ?? LeadAsync(lanes, key.Name, send(direct, key, call, cancellationToken));
    }

    private Lanes LanesOf(string key) =>
        _stripes[key.GetHashCode(StringComparison.Ordinal) & (StripeCount - 1)];
}
