using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace BitfieldMapper;

/// <summary>
/// While a command for a key is in flight, later calls on that key gather and then go out as one.
/// Gatherings are sent under the key's lock, so the connection sees them in the order of their calls.
/// </summary>
/// <param name="direct">A backend that sends at once, and in order.</param>
internal sealed class Coalescer(StoreBackend direct)
{
    private const int StripeCount = 64;
    private const int LargestIdleStripe = 256;

    // A key has a lane only while a command for it is in flight.
    private readonly Dictionary<string, Lane>[] _stripes = [.. Enumerable.Range(0, StripeCount).Select(_ => new Dictionary<string, Lane>())];

    public int BusyKeys => _stripes.Sum(stripe => stripe.Count);

    public ValueTask<long?> ExecuteAsync(StoreKey key, Operation operation, CancellationToken cancellationToken) =>
        TryLead(key, cancellationToken) is { } stripe
            ? LeadAsync(stripe, key.Name, direct.ExecuteAsync(key, operation, cancellationToken))
            : Gather(key, new GatheredOperation(operation, cancellationToken));

    public ValueTask<long?[]> ExecuteAsync(StoreKey key, Operation[] operations, CancellationToken cancellationToken) =>
        TryLead(key, cancellationToken) is { } stripe
            ? LeadAsync(stripe, key.Name, direct.ExecuteAsync(key, operations, cancellationToken))
            : Gather(key, new GatheredCommand(operations, cancellationToken));

    public ValueTask<byte[]> ChangeAsync(StoreKey key, Change change, CancellationToken cancellationToken) =>
        TryLead(key, cancellationToken) is { } stripe
            ? LeadAsync(stripe, key.Name, direct.ChangeAsync(key, change, cancellationToken))
            : Gather(key, new GatheredChange(change, cancellationToken));

    public ValueTask<byte[]> ReadRangeAsync(StoreKey key, ByteRange range, CancellationToken cancellationToken) =>
        TryLead(key, cancellationToken) is { } stripe
            ? LeadAsync(stripe, key.Name, direct.ReadRangeAsync(key, range, cancellationToken))
            : Gather(key, new GatheredChange(new(range, []), cancellationToken));

    /// <summary>Sends what has gathered on a key, so that a command that cannot join it does not overtake it.</summary>
    public void Flush(string key)
    {
        var stripe = StripeOf(key);
        lock (stripe)
        {
            ref var lane = ref CollectionsMarshal.GetValueRefOrNullRef(stripe, key);
            if (!Unsafe.IsNullRef(ref lane))
            {
                SendWaiting(stripe, ref lane);
            }
        }
    }

    private Dictionary<string, Lane> StripeOf(string key) => _stripes[key.GetHashCode(StringComparison.Ordinal) & (StripeCount - 1)];

    private Dictionary<string, Lane>? TryLead(StoreKey key, CancellationToken cancellationToken)
    {
        cancellationToken.ThrowIfCancellationRequested();
        var stripe = StripeOf(key.Name);
        lock (stripe)
        {
            return stripe.TryAdd(key.Name, new() { InFlight = 1 }) ? stripe : null;
        }
    }

    [AsyncMethodBuilder(typeof(PoolingAsyncValueTaskMethodBuilder<>))]
    private async ValueTask<T> LeadAsync<T>(Dictionary<string, Lane> stripe, string key, ValueTask<T> reply)
    {
        try
        {
            return await reply.ConfigureAwait(false);
        }
        finally
        {
            Answered(stripe, key);
        }
    }

    private ValueTask<T> Gather<T>(StoreKey key, GatheredCall<T> call)
    {
        var stripe = StripeOf(key.Name);
        lock (stripe)
        {
            ref var lane = ref CollectionsMarshal.GetValueRefOrAddDefault(stripe, key.Name, out _);
            if (lane.Waiting is { } waiting && (waiting.Key != key || waiting.Cost + call.Cost > PlanBuilder.MaxCost))
            {
                SendWaiting(stripe, ref lane);
            }

            (lane.Waiting ??= new(key)).Add(call);

            // The command that made this call wait may have been answered since.
            if (lane.InFlight == 0)
            {
                SendWaiting(stripe, ref lane);
            }
        }

        return call.Reply;
    }

    private void Answered(Dictionary<string, Lane> stripe, string key)
    {
        lock (stripe)
        {
            ref var lane = ref CollectionsMarshal.GetValueRefOrNullRef(stripe, key);
            if (--lane.InFlight > 0)
            {
                return;
            }

            if (lane.Waiting is not null)
            {
                SendWaiting(stripe, ref lane);
            }
            else if (stripe.Remove(key) && stripe is { Count: 0, Capacity: > LargestIdleStripe })
            {
                stripe.TrimExcess();
            }
        }
    }

    private void SendWaiting(Dictionary<string, Lane> stripe, ref Lane lane)
    {
        if (lane.Waiting is { } gathering)
        {
            (lane.Waiting, lane.InFlight) = (null, lane.InFlight + 1);
            _ = gathering.RunAsync(direct, () => Answered(stripe, gathering.Key.Name));
        }
    }

    private struct Lane
    {
        public int InFlight;
        public Gathering? Waiting;
    }
}
