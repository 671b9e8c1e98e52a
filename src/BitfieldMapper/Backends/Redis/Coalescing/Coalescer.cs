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
/// <param name="deployment">The servers.</param>
/// <param name="maxKeyBytes">The store's limit on the length of a key.</param>
internal sealed class Coalescer(Deployment deployment, long maxKeyBytes)
{
    private const int LargestIdleCapacity = 4096;

    // A full gathering need not wait, unless this many commands are unanswered. What the client has
    // been handed cannot be taken back, and a stalled server would apply it long after it was due.
    // Either limit is about 4,000 calls, which keeps a distant server busy.
    private const int MaxCommandsOnKey = 8;
    private const int MaxCommandsOnRoute = 64;

    // The direct sender sends at once, in order, and only once. The patient one waits for a moving
    // slot, and sends again.
    private readonly RedisSender _direct = new(deployment) { Resends = false };
    private readonly RedisSender _patient = new(deployment);
    private readonly Deadlines _deadlines = new(deployment);
    private readonly RouteMap _routeMap = new(deployment);

    // An idle key or route has no entry.
    private readonly Dictionary<string, Lane> _lanes = [];
    private readonly Dictionary<string, Route> _routes = [];

    public int BusyKeys => _lanes.Count;

    public Deployment Deployment => deployment;

    /// <summary>A read past the longest key goes alone, because the server may reject its whole command.</summary>
    public bool Reaches(long endByte) => endByte <= maxKeyBytes;

    public ValueTask<T> SubmitAsync<T>(Call<T> call)
    {
        var routeName = _routeMap.RouteOf(call.Key);
        Route? route = null;
        lock (_deadlines.Lock)
        {
            if (TryJoinLane(call))
            {
                return call.Completion;
            }

            var keysWereIdle = EnterLanes(call);
            if (routeName is not null)
            {
                route = CollectionsMarshal.GetValueRefOrAddDefault(_routes, routeName, out _) ??= new(routeName);
                if (keysWereIdle && route.InFlight > 0 && deployment.Abilities.GathersKeys)
                {
                    JoinRoute(call, route);
                    return call.Completion;
                }

                route.Enter(call.Sharing);
            }
        }

        return SendAloneAsync(call, route);
    }

    /// <summary>Sends what waits on a key, so that a command that cannot join it does not overtake it.</summary>
    public void Flush(string key)
    {
        lock (_deadlines.Lock)
        {
            ref var lane = ref CollectionsMarshal.GetValueRefOrNullRef(_lanes, key);
            if (!Unsafe.IsNullRef(ref lane))
            {
                Flush(ref lane);
            }
        }
    }

    private bool TryJoinLane(Call call)
    {
        ref var lane = ref CollectionsMarshal.GetValueRefOrNullRef(_lanes, call.Key.Name);
        if (Unsafe.IsNullRef(ref lane) || !call.CanJoinKey)
        {
            return false;
        }

        // The client resends a script only if each of its plans has a receipt.
        var losesRetries =
            deployment.Abilities.ClientRetries && lane.Open is not null && lane.Open.Calls[0].RunsOnce != call.RunsOnce;
        if (losesRetries)
        {
            return false;
        }

        // Records of different layouts can share a key, but not a command: it has one full length.
        if (lane.Open is { } open && (open.IsFull || open.Calls[0].Key != call.Key))
        {
            (lane.Closed ??= []).Enqueue(open);
            lane.Open = null;
            SendClosed(ref lane, MaxCommandsOnKey);
        }

        lane.Open ??= _deadlines.Watch(new(Sharing.None, route: null));
        lane.Open.Add(call, _deadlines.DueAtFor(call));
        return true;
    }

    /// <summary>Makes the call's keys busy, behind all that waited on them. Returns whether they were idle.</summary>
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
        gathering.Add(call, _deadlines.DueAtFor(call));
        CollectionsMarshal.GetValueRefOrNullRef(_lanes, call.Key.Name).OnRoute = gathering;
        foreach (var key in call.OtherKeys)
        {
            CollectionsMarshal.GetValueRefOrNullRef(_lanes, key).OnRoute = gathering;
        }

        if (gathering.IsFull && route.InFlight < MaxCommandsOnRoute)
        {
            SendFromRoute(gathering);
        }
    }

    private Gathering WaitingOn(Route route, Sharing sharing)
    {
        ref var latest = ref route.Latest[(int)sharing];
        if (latest is not { IsFull: false, IsSent: false })
        {
            latest = _deadlines.Watch(new(sharing, route));
            route.Waiting.Enqueue(latest);
        }

        return latest;
    }

    private void Flush(ref Lane lane)
    {
        if (lane.OnRoute is { } first)
        {
            SendFromRoute(first);
        }

        SendClosed(ref lane, maxCommands: int.MaxValue);
        SendOpen(ref lane);
    }

    private void SendClosed(ref Lane lane, int maxCommands)
    {
        if (lane.OnRoute is { IsSent: false })
        {
            return;
        }

        while (lane.Commands < maxCommands && lane.Closed is { Count: > 0 } closed)
        {
            lane.Commands++;
            _ = SendAsync(closed.Dequeue());
        }
    }

    private void SendOpen(ref Lane lane)
    {
        if (lane.Open is { } open)
        {
            lane.Open = null;
            lane.Commands++;
            _ = SendAsync(open);
        }
    }

    /// <summary>Returns false for a gathering that has gone already.</summary>
    private bool SendFromRoute(Gathering gathering)
    {
        if (gathering.IsSent)
        {
            return false;
        }

        gathering.Route!.Enter(gathering.Sharing);
        _ = SendAsync(gathering);
        return true;
    }

    [AsyncMethodBuilder(typeof(PoolingAsyncValueTaskMethodBuilder<>))]
    private async ValueTask<T> SendAloneAsync<T>(Call<T> call, Route? route)
    {
        try
        {
            return await call.SendAsync(_direct, call.CancellationToken).ConfigureAwait(false);
        }
        catch (BitfieldServerException error) when (error.WaitsForCluster)
        {
            // It goes on below, where nobody waits for it.
        }
        finally
        {
            lock (_deadlines.Lock)
            {
                LeaveLanes(call);
                LeaveRoute(route, call.Sharing);
            }
        }

        return await call.SendAsync(_patient, call.CancellationToken).ConfigureAwait(false);
    }

    private async Task SendAsync(Gathering gathering)
    {
        // Yielding keeps the rest off the stack that holds the lock, even if the answer is there at
        // once.
        await gathering.SendAsync(_direct, _deadlines).ConfigureAwait(ConfigureAwaitOptions.ForceYielding);
        lock (_deadlines.Lock)
        {
            _deadlines.Release(gathering);
            if (gathering.Route is not null)
            {
                gathering.Calls.ForEach(LeaveLanes);
            }
        }

        // What the callers wait on stays busy while they resume, so that their next calls gather
        // again.
        new Delivery(gathering.Calls, _patient, beforeLast: () => Finish(gathering)).Run();
    }

    private void Finish(Gathering gathering)
    {
        lock (_deadlines.Lock)
        {
            if (gathering.Route is null)
            {
                LeaveLane(gathering.Calls[0].Key.Name);
            }

            LeaveRoute(gathering.Route, gathering.Sharing);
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
        lane.Commands--;
        SendClosed(ref lane, MaxCommandsOnKey);
        if (lane.Commands == 0)
        {
            SendOpen(ref lane);
        }

        if (lane.Commands > 0)
        {
            return;
        }

        _lanes.Remove(key);
        if (_lanes is { Count: 0, Capacity: > LargestIdleCapacity })
        {
            _lanes.TrimExcess();
        }
    }

    private void LeaveRoute(Route? route, Sharing sharing)
    {
        if (route is null)
        {
            return;
        }

        route.Leave(sharing);
        for (var left = route.Waiting.Count; left > 0; left--)
        {
            // A gathering that could still grow waits for a reply of its own kind. If each reply let
            // one of every kind go, the commands would multiply until none held more than a call.
            var oldest = route.Waiting.Dequeue();
            if (
                oldest is { IsFull: false, IsSent: false }
                && oldest.Sharing != sharing
                && route.HasInFlight(oldest.Sharing)
            )
            {
                route.Waiting.Enqueue(oldest);
            }
            else if (SendFromRoute(oldest) && route.InFlight >= MaxCommandsOnRoute)
            {
                // One always goes, because calls that cannot gather may keep the route over its limit.
                break;
            }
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

        /// <summary>Gatherings that take no more calls, oldest first.</summary>
        public Queue<Gathering>? Closed;

        /// <summary>The gathering behind them, which calls join.</summary>
        public Gathering? Open;
    }
}
