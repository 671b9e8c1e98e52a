using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace BitfieldMapper;

/// <summary>
/// Lets calls wait for a command that is in flight, and then go out together. A call that has
/// nothing to wait for goes out at once.
/// </summary>
/// <remarks>
/// A call on a busy key waits in that key's lane. A call on an idle key waits on its route, with
/// calls on other keys, and its key is busy from then on. Gatherings are sent under the lock, so
/// the connection sees each key's calls in their order. A call that must wait for a moving slot
/// leaves its lanes and its route first, so that nobody waits for it.
/// </remarks>
/// <param name="direct">A backend that sends at once, in order, and only once.</param>
/// <param name="reads">Sends gathered reads in the same way.</param>
/// <param name="patient">A backend that waits for a moving slot, and sends again.</param>
/// <param name="routes">Says which keys can share a command.</param>
/// <param name="deadlines">Ends the calls that wait too long.</param>
internal sealed class Coalescer(
    StoreBackend direct,
    ISharedReads reads,
    StoreBackend patient,
    IRoutes routes,
    Deadlines deadlines
)
{
    private const int LargestIdleCapacity = 4096;

    private readonly Lock _lock = deadlines.Lock;

    // An idle key or route has no entry.
    private readonly Dictionary<string, Lane> _lanes = [];
    private readonly Dictionary<string, Route> _routes = [];

    public int BusyKeys => _lanes.Count;

    public ValueTask<T> SubmitAsync<T>(Call<T> call)
    {
        call.CancellationToken.ThrowIfCancellationRequested();
        StoreMetrics.CountOperations(call.Key.Owner);
        var routeName = RouteOf(call);
        Route? route = null;
        lock (_lock)
        {
            if (TryJoinLane(call))
            {
                return call.Completion;
            }

            var keysWereIdle = EnterLanes(call);
            if (routeName is not null)
            {
                route = CollectionsMarshal.GetValueRefOrAddDefault(_routes, routeName, out _) ??=
                    new(routeName);
                if (keysWereIdle && route.InFlight > 0 && routes.GathersKeys)
                {
                    JoinRoute(call, route);
                    return call.Completion;
                }

                route.InFlight++;
            }
        }

        return SendAloneAsync(call, route);
    }

    /// <summary>
    /// Sends what waits on a key, so that a command that cannot join it does not overtake it.
    /// </summary>
    public void Flush(string key)
    {
        lock (_lock)
        {
            ref var lane = ref CollectionsMarshal.GetValueRefOrNullRef(_lanes, key);
            if (!Unsafe.IsNullRef(ref lane))
            {
                Flush(ref lane);
            }
        }
    }

    private string? RouteOf(Call call)
    {
        var route = call.Sharing == Sharing.None ? null : routes.RouteOf(call.Key.Name);
        foreach (var key in call.OtherKeys)
        {
            if (routes.RouteOf(key) != route)
            {
                return null;
            }
        }

        return route;
    }

    private bool TryJoinLane(Call call)
    {
        ref var lane = ref CollectionsMarshal.GetValueRefOrNullRef(_lanes, call.Key.Name);
        if (Unsafe.IsNullRef(ref lane) || !call.CanJoinKey)
        {
            return false;
        }

        // Records of different layouts can share a key, but not a command: it has one full length.
        if (lane.Waiting is { } waiting && (waiting.IsFull || waiting.Calls[0].Key != call.Key))
        {
            Flush(ref lane);
        }

        lane.Waiting ??= deadlines.Watch(new(Sharing.None, route: null));
        lane.Waiting.Add(call, deadlines.DueAtFor(call));
        return true;
    }

    /// <summary>
    /// Makes the call's keys busy, behind all that waited on them. Returns whether they were idle.
    /// </summary>
    private bool EnterLanes(Call call)
    {
        var wereIdle = EnterLane(call.Key.Name);
        foreach (var key in call.OtherKeys)
        {
            wereIdle &= EnterLane(key);
        }

        return wereIdle;
    }

    private bool EnterLane(string key)
    {
        ref var lane = ref CollectionsMarshal.GetValueRefOrAddDefault(_lanes, key, out var wasBusy);
        Flush(ref lane);
        lane.Commands++;
        return !wasBusy;
    }

    private void JoinRoute(Call call, Route route)
    {
        var gathering = WaitingOn(route, call.Sharing);
        gathering.Add(call, deadlines.DueAtFor(call));
        CollectionsMarshal.GetValueRefOrNullRef(_lanes, call.Key.Name).OnRoute = gathering;
        foreach (var key in call.OtherKeys)
        {
            CollectionsMarshal.GetValueRefOrNullRef(_lanes, key).OnRoute = gathering;
        }

        if (gathering.IsFull)
        {
            SendFromRoute(gathering);
        }
    }

    private Gathering WaitingOn(Route route, Sharing sharing)
    {
        foreach (var gathering in route.Waiting)
        {
            if (gathering.Sharing == sharing)
            {
                return gathering;
            }
        }

        route.Waiting.Add(deadlines.Watch(new(sharing, route)));
        return route.Waiting[^1];
    }

    private void Flush(ref Lane lane)
    {
        if (lane.OnRoute is { } first)
        {
            SendFromRoute(first);
        }

        if (lane.Waiting is { } waiting)
        {
            lane.Waiting = null;
            lane.Commands++;
            _ = SendAsync(waiting);
        }
    }

    /// <summary>Does nothing for a gathering that has gone already.</summary>
    private void SendFromRoute(Gathering gathering)
    {
        var route = gathering.Route!;
        if (route.Waiting.Remove(gathering))
        {
            route.InFlight++;
            _ = SendAsync(gathering);
        }
    }

    [AsyncMethodBuilder(typeof(PoolingAsyncValueTaskMethodBuilder<>))]
    private async ValueTask<T> SendAloneAsync<T>(Call<T> call, Route? route)
    {
        try
        {
            return await call.SendAsync(direct, call.CancellationToken).ConfigureAwait(false);
        }
        catch (BitfieldServerException error) when (Call.MustWait(error))
        {
            // It goes on below, where nobody waits for it.
        }
        finally
        {
            lock (_lock)
            {
                LeaveLanes(call);
                LeaveRoute(route);
            }
        }

        return await call.SendAsync(patient, call.CancellationToken).ConfigureAwait(false);
    }

    private async Task SendAsync(Gathering gathering)
    {
        // Yielding keeps the rest off the stack that holds the lock, even if the answer is there at
        // once.
        await gathering
            .SendAsync(direct, reads)
            .ConfigureAwait(ConfigureAwaitOptions.ForceYielding);
        lock (_lock)
        {
            deadlines.Release(gathering);
            if (gathering.Route is not null)
            {
                gathering.Calls.ForEach(LeaveLanes);
            }
        }

        // What the callers wait on stays busy while they resume, so that their next calls gather
        // again.
        new Delivery(gathering.Calls, patient, beforeLast: () => Finish(gathering)).Run();
    }

    private void Finish(Gathering gathering)
    {
        lock (_lock)
        {
            if (gathering.Route is null)
            {
                LeaveLane(gathering.Calls[0].Key.Name);
            }

            LeaveRoute(gathering.Route);
        }
    }

    private void LeaveLanes(Call call)
    {
        LeaveLane(call.Key.Name);
        foreach (var key in call.OtherKeys)
        {
            LeaveLane(key);
        }
    }

    private void LeaveLane(string key)
    {
        ref var lane = ref CollectionsMarshal.GetValueRefOrNullRef(_lanes, key);
        if (--lane.Commands > 0)
        {
            return;
        }

        if (lane.Waiting is not null)
        {
            Flush(ref lane);
            return;
        }

        _lanes.Remove(key);
        if (_lanes is { Count: 0, Capacity: > LargestIdleCapacity })
        {
            _lanes.TrimExcess();
        }
    }

    private void LeaveRoute(Route? route)
    {
        if (route is null)
        {
            return;
        }

        route.InFlight--;
        while (route.Waiting is [var waiting, ..])
        {
            SendFromRoute(waiting);
        }

        if (route.InFlight == 0)
        {
            _routes.Remove(route.Name);
        }
    }

    private struct Lane
    {
        /// <summary>The commands for the key that are in flight, or wait on a route.</summary>
        public int Commands;

        /// <summary>Holds the key's first call, and may have been sent.</summary>
        public Gathering? OnRoute;

        public Gathering? Waiting;
    }
}
