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

    /// <summary>
    /// Hands the command to the backend before it returns, and answers every caller later, on
    /// another stack. It never faults.
    /// </summary>
    public async Task RunAsync(StoreBackend backend, Lanes lanes)
    {
        // Whoever has cancelled by now is no longer waiting, and nothing of theirs is sent.
        _calls.RemoveAll(static call => call.CancellationToken.IsCancellationRequested);
        await SettleAsync(backend, _calls).ConfigureAwait(ConfigureAwaitOptions.ForceYielding);

        // A server that refuses writes, as it does at maxmemory, would still have answered the
        // readers.
        if (
            _calls is [{ Error: BitfieldServerException }, ..]
            && _calls.Exists(call => call.Writes)
        )
        {
            await SettleAsync(backend, _calls.FindAll(call => !call.Writes)).ConfigureAwait(false);
        }

        if (_calls.Count == 0)
        {
            lanes.Answered(key.Name);
        }

        new Delivery(_calls, () => lanes.Answered(key.Name)).Run();
    }

    private async Task SettleAsync(StoreBackend backend, List<GatheredCall> calls)
    {
        try
        {
            var plan = new PlanBuilder();
            var needed = new List<ByteRange>();
            calls.ForEach(call => call.AddTo(plan, needed));
            var ranges = Snapshot.Cover(needed);
            var snapshot = new Snapshot(
                ranges,
                calls.Count == 0
                    ? []
                    : await backend
                        .RunAsync(key, new(ranges, plan.Build()), CancellationToken.None)
                        .ConfigureAwait(false)
            );
            calls.ForEach(call => call.Settle(snapshot));
        }
        catch (Exception error)
        {
            calls.ForEach(call => call.Error = error);
        }
    }
}
