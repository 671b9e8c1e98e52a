namespace BitfieldMapper;

/// <summary>The work that visits each of a journal's streams once.</summary>
internal sealed class JournalUpkeep(BitfieldStore store, CancellationToken cancellationToken)
{
    private readonly StoreBackend _backend = store.Backend.Primary;

    /// <summary>Returns how many changes it removed.</summary>
    public async Task<long> TrimAsync(TimeSpan olderThan)
    {
        // The followers are read second, so that what is written for one that starts meanwhile is spared.
        var streams = await ListStreamsAsync().ConfigureAwait(false);
        var ends = await FindLastOldAsync(streams, olderThan).ConfigureAwait(false);
        string[] followers = [.. (await ReadLeasesAsync().ConfigureAwait(false)).Keys];
        return await Pipeline
            .SumAsync(ends, Pipeline.LargeCommands, TrimStreamAsync, cancellationToken)
            .ConfigureAwait(false);

        async ValueTask<long> TrimStreamAsync(StreamPosition end)
        {
            long removed = 0;
            var trim = new TrimPostings(end.Stream, end.Id, followers);
            while (await SendAsync(trim).ConfigureAwait(false) is > 0 and var rows)
            {
                removed += rows;
            }

            return removed;
        }
    }

    /// <summary>Puts the cursors of a follower that has never started after all that the streams hold.</summary>
    public async Task StartAtNewestAsync(StoreKey[] streams, string name)
    {
        if (await IsKnownAsync(name).ConfigureAwait(false))
        {
            return;
        }

        // A start that was cut off, or one beside this, must get all that is written from its first cursor on.
        var ends = await FindLastOldAsync(streams, TimeSpan.Zero).ConfigureAwait(false);
        var followers = await ListFollowersAsync(streams).ConfigureAwait(false);
        if (followers.All(follower => follower.Name != name))
        {
            await Pipeline
                .ForEachAsync(ends, Pipeline.SmallCommands, CreateCursorAsync, cancellationToken)
                .ConfigureAwait(false);
        }

        async ValueTask CreateCursorAsync(StreamPosition end) =>
            await SendAsync(new CreateCursor(end.Stream, name, end.Id)).ConfigureAwait(false);
    }

    /// <summary>Includes the consumer groups of other programs, which hold back the trim too.</summary>
    public async Task<IReadOnlyList<JournalFollowerStatus>> ListFollowersAsync(StoreKey[] streams)
    {
        var isRunning = await ReadLeasesAsync().ConfigureAwait(false);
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
        if (!await IsKnownAsync(name).ConfigureAwait(false))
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

    /// <summary>For each follower that has ever started, whether its lease is held.</summary>
    public ValueTask<Dictionary<string, bool>> ReadLeasesAsync() =>
        SendAsync(new ReadLeases(JournalKeys.FollowersOf(store.Journal)));

    private async Task<bool> IsKnownAsync(string name) =>
        (await ReadLeasesAsync().ConfigureAwait(false)).ContainsKey(name);

    /// <summary>Leaves out the streams in which no posting has reached the age.</summary>
    private ValueTask<List<StreamPosition>> FindLastOldAsync(StoreKey[] streams, TimeSpan age)
    {
        return Pipeline
            .SelectAsync(streams, Pipeline.LargeCommands, FindAsync, cancellationToken)
            .OfType<StreamPosition>()
            .ToListAsync(cancellationToken);

        async ValueTask<StreamPosition?> FindAsync(StoreKey stream) =>
            await SendAsync(new FindLastOld(stream, age)).ConfigureAwait(false) is { } id ? new(stream, id) : null;
    }

    private ValueTask<TReply> SendAsync<TReply>(IRequest<TReply> request) =>
        _backend.SendQuietlyAsync(request, cancellationToken);

    private sealed record StreamPosition(StoreKey Stream, PostingId Id);
}
