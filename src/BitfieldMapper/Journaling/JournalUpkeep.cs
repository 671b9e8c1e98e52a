namespace BitfieldMapper;

/// <summary>The work that visits each of a journal's streams once.</summary>
internal sealed class JournalUpkeep(BitfieldStore store, CancellationToken cancellationToken)
{
    private readonly StoreBackend _backend = store.Backend.Primary;

    /// <summary>Returns how many changes it removed.</summary>
    public async Task<long> TrimAsync(TimeSpan olderThan)
    {
        var streams = await ListStreamsAsync().ConfigureAwait(false);
        var leases = await ReadLeasesAsync().ConfigureAwait(false);
        string[] followers = [.. leases.IsHeld.Keys];

        // The cutoff stands still, so that the trim ends under steady writes, and spares what is
        // written for a follower that starts meanwhile.
        var cutoff = leases.ReadAt - (long)Math.Ceiling(olderThan.TotalMilliseconds);
        return await Pipeline
            .SumAsync(streams, Pipeline.LargeCommands, TrimStreamAsync, cancellationToken)
            .ConfigureAwait(false);

        async ValueTask<long> TrimStreamAsync(StoreKey stream)
        {
            long removed = 0;
            var trim = new TrimPostings(stream, cutoff, followers);
            while (await SendAsync(trim).ConfigureAwait(false) is > 0 and var rows)
            {
                removed += rows;
            }

            return removed;
        }
    }

    /// <summary>Includes the consumer groups of other programs, which hold back the trim too.</summary>
    public async Task<IReadOnlyList<JournalFollowerStatus>> ListFollowersAsync(StoreKey[] streams)
    {
        var isRunning = (await ReadLeasesAsync().ConfigureAwait(false)).IsHeld;
        var lags = isRunning.Keys.ToDictionary(name => name, _ => 0L);
        var reads = Pipeline.SelectAsync(
            streams,
            Pipeline.LargeCommands,
            stream => SendAsync(new ReadLags(stream)),
            cancellationToken
        );
        await foreach (var (oldest, byFollower) in reads.ConfigureAwait(false))
        {
            foreach (var name in isRunning.Keys.Union(byFollower.Keys))
            {
                lags[name] = Math.Max(lags.GetValueOrDefault(name), byFollower.GetValueOrDefault(name, oldest));
            }
        }

        return
        [
            .. lags.OrderBy(pair => pair.Key, StringComparer.Ordinal)
                .Select(pair => new JournalFollowerStatus(
                    pair.Key,
                    TimeSpan.FromMilliseconds(pair.Value),
                    isRunning.GetValueOrDefault(pair.Key)
                )),
        ];
    }

    /// <summary>Returns whether there was such a follower.</summary>
    public async Task<bool> RemoveFollowerAsync(string name)
    {
        var streams = await ListStreamsAsync().ConfigureAwait(false);
        if (!(await ReadLeasesAsync().ConfigureAwait(false)).IsHeld.ContainsKey(name))
        {
            // It may be another program's group. A lease would make a follower of a mistyped name.
            return await RemoveCursorsAsync(cancellationToken).ConfigureAwait(false);
        }

        // The lease keeps a process from starting under the name while its cursors go. The name
        // goes last, so that a removal that is cut off still shows in the list.
        var lease = new FollowerLease(store, name);
        try
        {
            if (!await lease.TryRunAsync(RemoveCursorsAsync, cancellationToken).ConfigureAwait(false))
            {
                throw new InvalidOperationException(
                    $"The follower {UserText.Quote(name)} is running. Stop it first. One that was killed counts as running for up to ten seconds."
                );
            }
        }
        catch
        {
            await lease.ReleaseAsync().ConfigureAwait(false);
            throw;
        }

        await lease.RemoveAsync(cancellationToken).ConfigureAwait(false);
        return true;

        async Task<bool> RemoveCursorsAsync(CancellationToken token)
        {
            var removals = Pipeline.SelectAsync(
                streams,
                Pipeline.LargeCommands,
                stream => SendAsync(new RemoveCursor(stream, name)),
                token
            );
            return await removals.CountAsync(wasThere => wasThere, token).ConfigureAwait(false) > 0;
        }
    }

    public ValueTask<StoreKey[]> ListStreamsAsync() => SendAsync(new ListStreams(new(store.Journal)));

    public ValueTask<Leases> ReadLeasesAsync() => SendAsync(new ReadLeases(JournalKeys.FollowersOf(store.Journal)));

    private ValueTask<TReply> SendAsync<TReply>(IRequest<TReply> request) =>
        _backend.SendQuietlyAsync(request, cancellationToken);
}
