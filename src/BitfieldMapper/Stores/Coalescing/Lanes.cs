using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace BitfieldMapper;

/// <summary>
/// The keys behind one lock that have a command in flight, and the calls waiting on each. An idle
/// key has no entry. Gatherings are sent under the lock, so the connection sees them in the order
/// of their calls.
/// </summary>
internal sealed class Lanes(StoreBackend direct)
{
    private const int LargestIdleCapacity = 256;

    private readonly Lock _lock = new();
    private readonly Dictionary<string, Lane> _lanes = [];

    public int Count => _lanes.Count;

    /// <summary>
    /// Returns null for an idle key, and the caller must then send its own command and report when
    /// it is answered.
    /// </summary>
    public GatheredCall<T>? GatherIfBusy<TCall, T>(
        in StoreKey key,
        TCall call,
        Func<TCall, CancellationToken, GatheredCall<T>> gather,
        CancellationToken cancellationToken
    )
    {
        lock (_lock)
        {
            ref var lane = ref CollectionsMarshal.GetValueRefOrAddDefault(
                _lanes,
                key.Name,
                out var busy
            );
            if (!busy)
            {
                lane.InFlight = 1;
                return null;
            }

            var gathered = gather(call, cancellationToken);
            if (
                lane.Waiting is { } waiting
                && (waiting.Key != key || waiting.Cost + gathered.Cost > PlanBuilder.MaxCost)
            )
            {
                SendWaiting(ref lane);
            }

            (lane.Waiting ??= new(key)).Add(gathered);
            return gathered;
        }
    }

    public void Flush(string key)
    {
        lock (_lock)
        {
            ref var lane = ref CollectionsMarshal.GetValueRefOrNullRef(_lanes, key);
            if (!Unsafe.IsNullRef(ref lane))
            {
                SendWaiting(ref lane);
            }
        }
    }

    public void Answered(string key)
    {
        lock (_lock)
        {
            ref var lane = ref CollectionsMarshal.GetValueRefOrNullRef(_lanes, key);
            if (--lane.InFlight == 0)
            {
                SendWaiting(ref lane);
            }

            if (
                lane.InFlight == 0
                && _lanes.Remove(key)
                && _lanes is { Count: 0, Capacity: > LargestIdleCapacity }
            )
            {
                _lanes.TrimExcess();
            }
        }
    }

    private void SendWaiting(ref Lane lane)
    {
        if (lane.Waiting is not null)
        {
            var gathering = lane.Waiting;
            lane.Waiting = null;
            lane.InFlight = lane.InFlight + 1;
            _ = gathering.RunAsync(direct, this);
        }
    }

    private struct Lane
    {
        public int InFlight;
        public Gathering? Waiting;
    }
}
