namespace BitfieldMapper;

/// <summary>Lets a follower go on after a failure, once it has returned.</summary>
/// <param name="error">The failure.</param>
/// <param name="changes">Those of the delivery that failed; none if the failure was not the function's.</param>
/// <param name="cancellationToken">Is cancelled when the follower stops, or loses its lease.</param>
internal delegate Task RecoverAsync(
    Exception error,
    IReadOnlyList<BitfieldChange> changes,
    CancellationToken cancellationToken
);

/// <summary>Calls a follower's function, and narrows a failure down to the write that causes it.</summary>
/// <param name="handle">The function.</param>
/// <param name="options">The size of a delivery, and what may be skipped.</param>
/// <param name="recover">Null ends the follower at a failure that is not skipped.</param>
internal sealed class Dispatcher(
    Func<IReadOnlyList<BitfieldChange>, CancellationToken, Task> handle,
    JournalFollowerOptions options,
    RecoverAsync? recover
)
{
    // How many changes are left of the last delivery that failed. Each further delivery takes half of them.
    private int _suspects;

    /// <summary>The last error that came from the user's code, and not from Redis.</summary>
    public Exception? UsersError { get; private set; }

    /// <summary>Makes one delivery, and returns how many of the backlog's first changes are done with.</summary>
    public async Task<int> DeliverAsync(Backlog backlog, CancellationToken cancellationToken)
    {
        cancellationToken.ThrowIfCancellationRequested();
        var limit = _suspects > 0 ? Math.Min(_suspects / 2, options.MaxChanges) : options.MaxChanges;
        var (changes, writes) = backlog.Peek(limit);
        try
        {
            if (changes.Count > 0 && !await TryHandleAsync(changes, writes, cancellationToken).ConfigureAwait(false))
            {
                _suspects = changes.Count;
                return 0;
            }
        }
        catch (Exception error) when (recover is not null && !cancellationToken.IsCancellationRequested)
        {
            _suspects = changes.Count;
            await recover(error, changes, cancellationToken).ConfigureAwait(false);
            return 0;
        }
        catch (Exception error)
        {
            UsersError = error;
            throw;
        }

        _suspects = Math.Max(0, _suspects - changes.Count);
        return changes.Count;
    }

    /// <summary>Returns true if the changes were handled or skipped, and false if they must be tried again.</summary>
    private async Task<bool> TryHandleAsync(
        List<BitfieldChange> changes,
        int writes,
        CancellationToken cancellationToken
    )
    {
        try
        {
            await handle(changes, cancellationToken).ConfigureAwait(false);
            return true;
        }
        catch (Exception error)
            when (options.SkipAfterFailure is { } skip && !cancellationToken.IsCancellationRequested)
        {
            // A write that came alone gets a second try too.
            if (writes > 1 || _suspects == 0)
            {
                return false;
            }

            var skipsAll = true;
            foreach (var change in changes)
            {
                skipsAll &= await skip(change, error, cancellationToken).ConfigureAwait(false);
            }

            if (!skipsAll)
            {
                throw;
            }

            return true;
        }
    }
}
