namespace BitfieldMapper;

/// <summary>
/// The right to follow under a name. One process has it at a time, which keeps each record's
/// changes in order. Nothing is lost if two think that they have it: changes then come twice.
/// </summary>
internal sealed class FollowerLease(BitfieldStore store, string follower)
{
    private const int MaxNameLength = 100;

    private static readonly TimeSpan Life = TimeSpan.FromMilliseconds(HoldLease.LifeInMilliseconds);
    private static readonly TimeSpan RenewalPause = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan StandbyPause = TimeSpan.FromMilliseconds(500);
    private static readonly TimeSpan LongestRelease = TimeSpan.FromSeconds(1);

    private readonly StoreKey _key = JournalKeys.FollowersOf(store.Journal);
    private readonly string _holder = $"{Guid.NewGuid():N}";

    public static string CheckedName(string name) =>
        UserText.RequireWellFormed(name, nameof(name)).Length is > 0 and <= MaxNameLength
            ? name
            : throw new ArgumentException(
                $"A follower's name has 1 to {MaxNameLength} characters, not {name.Length}.",
                nameof(name)
            );

    /// <summary>Waits for the lease, and then runs <see cref="TryRunAsync"/>'s work.</summary>
    public async Task RunAsync(Func<CancellationToken, Task> work, CancellationToken cancellationToken)
    {
        while (!await TryRunAsync(work, cancellationToken).ConfigureAwait(false))
        {
            await Task.Delay(StandbyPause, store.Timers, cancellationToken).ConfigureAwait(false);
        }
    }

    /// <summary>
    /// Holds the lease during some work, whose token is cancelled if the lease is lost. Returns
    /// false if it was, or if another process has it.
    /// </summary>
    public async Task<bool> TryRunAsync(Func<CancellationToken, Task> work, CancellationToken cancellationToken)
    {
        using var held = new CancellationTokenSource(Timeout.InfiniteTimeSpan, store.Timers);
        using var link = cancellationToken.Register(held.Cancel);
        var renewing = Task.CompletedTask;
        try
        {
            if (!await TryHoldAsync(held).ConfigureAwait(false))
            {
                return false;
            }

            renewing = RenewAsync(held);
            await work(held.Token).ConfigureAwait(false);
            return true;
        }
        catch (OperationCanceledException) when (held.IsCancellationRequested)
        {
            cancellationToken.ThrowIfCancellationRequested();
            return false;
        }
        finally
        {
            await held.CancelAsync().ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            await renewing.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    /// <summary>Lets a standby go on at once. If this fails, the lease runs out by itself.</summary>
    public async Task ReleaseAsync()
    {
        using var limit = new CancellationTokenSource(LongestRelease, store.Timers);
        Task releasing = HoldAsync(givesUp: true, limit.Token);
        await releasing.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
    }

    /// <summary>Takes the follower's name off the journal.</summary>
    public async Task RemoveAsync(CancellationToken cancellationToken) =>
        await store
            .Backend.SendQuietlyAsync(new RemoveLease(_key, follower, _holder), cancellationToken)
            .ConfigureAwait(false);

    private async Task<bool> HoldAsync(bool givesUp, CancellationToken cancellationToken) =>
        await store
            .Backend.SendQuietlyAsync(new HoldLease(_key, follower, _holder, givesUp), cancellationToken)
            .ConfigureAwait(false);

    private async Task<bool> TryHoldAsync(CancellationTokenSource held)
    {
        // The server starts the life later than this, so the lease ends here first.
        var askedAt = store.Timers.GetTimestamp();
        var isHeld = await HoldAsync(givesUp: false, held.Token).ConfigureAwait(false);
        var left = Life - store.Timers.GetElapsedTime(askedAt);
        held.CancelAfter(isHeld && left > TimeSpan.Zero ? left : TimeSpan.Zero);
        return isHeld;
    }

    private async Task RenewAsync(CancellationTokenSource held)
    {
        while (true)
        {
            await Task.Delay(RenewalPause, store.Timers, held.Token).ConfigureAwait(false);

            // After a failure there are further chances, until the lease runs out.
            Task renewal = TryHoldAsync(held);
            await renewal.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }
}
