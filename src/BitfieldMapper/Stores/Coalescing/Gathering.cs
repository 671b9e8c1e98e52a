namespace BitfieldMapper;

/// <summary>Calls on one key that go out as one command.</summary>
internal sealed class Gathering(StoreKey key)
{
    private readonly List<GatheredCall> _calls = [];

    public StoreKey Key => key;

    public int Cost { get; private set; }

    public void Add(GatheredCall call)
    {
        _calls.Add(call);
        Cost += call.Cost;
    }

    /// <summary>Hands the command to the backend before it returns, and answers every caller later, on another stack. It never faults.</summary>
    public async Task RunAsync(StoreBackend backend, Action answered)
    {
        var reply = SendAsync(backend);
        await ((Task)reply).ConfigureAwait(ConfigureAwaitOptions.ForceYielding | ConfigureAwaitOptions.SuppressThrowing);
        answered();

        if (reply.Exception?.InnerException is not { } error)
        {
            var snapshot = await reply.ConfigureAwait(false);
            _calls.ForEach(call => call.Complete(snapshot));
            return;
        }

        // A server that refuses writes, as it does at maxmemory, would still have answered the readers.
        var readers = new Gathering(key);
        var rereads = error is BitfieldServerException && _calls.Exists(call => call.Writes);
        foreach (var call in _calls)
        {
            if (rereads && !call.Writes)
            {
                readers.Add(call);
            }
            else
            {
                call.Fail(error);
            }
        }

        await readers.RunAsync(backend, static () => { }).ConfigureAwait(false);
    }

    private async Task<Snapshot> SendAsync(StoreBackend backend)
    {
        // Whoever has cancelled by now is no longer waiting, and nothing of theirs is sent.
        _calls.RemoveAll(static call => call.CancellationToken.IsCancellationRequested);
        var (plan, needed) = (new PlanBuilder(), new List<ByteRange>());
        foreach (var call in _calls)
        {
            call.AddTo(plan, needed);
        }

        var ranges = Snapshot.Cover(needed);
        return new(ranges, _calls.Count == 0 ? [] : await backend.RunAsync(key, new(ranges, plan.Build()), CancellationToken.None).ConfigureAwait(false));
    }
}
