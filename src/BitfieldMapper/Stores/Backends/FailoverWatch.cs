namespace BitfieldMapper;

/// <summary>
/// Remembers which processes held the data when it was started. A restart or a failover can lose writes that were
/// acknowledged, and can make keys seem to be missing.
/// </summary>
/// <param name="areServersSame">Asks the servers.</param>
internal sealed class FailoverWatch(Func<ValueTask<bool>> areServersSame)
{
    /// <summary>The same watch, whose question waits for a server that is not there yet.</summary>
    public FailoverWatch WithRetry(BitfieldStore store, CancellationToken cancellationToken) =>
        new(() => store.RetryAsync(areServersSame, cancellationToken));

    /// <summary>For the end of a call that took many commands.</summary>
    /// <param name="consequence">Goes on after "Redis restarted or failed over": when, and what may be lost.</param>
    /// <exception cref="BitfieldConnectionException">Another process holds some of the data now.</exception>
    public async ValueTask ThrowIfChangedAsync(string consequence)
    {
        if (!await areServersSame().ConfigureAwait(false))
        {
            throw new BitfieldConnectionException($"Redis restarted or failed over {consequence}");
        }
    }
}
