using System.Runtime.CompilerServices;

namespace BitfieldMapper;

/// <summary>Reads, follows and trims the changes of fields with <see cref="JournaledAttribute"/>.</summary>
/// <remarks>Each key prefix has a journal of its own, so a prefixed view does not share its store's.</remarks>
public static class BitfieldJournalExtensions
{
    /// <summary>Streams the changes of one record that the journal still has, newest first.</summary>
    /// <remarks>
    /// It reads through the changes of every record, or on a cluster of those in the same slot. To
    /// show players their history, follow the journal into a database.
    /// </remarks>
    public static IAsyncEnumerable<BitfieldChange> ReadJournalAsync(
        this BitfieldRepository repository,
        RecordId id,
        CancellationToken cancellationToken = default
    )
    {
        ArgumentNullException.ThrowIfNull(repository);
        return new RecordHistory(repository.Table, id).ReadAsync(DateTimeOffset.MinValue, cancellationToken);
    }

    /// <summary>
    /// Gives every change to a function at least once, and each record's in order, until it is
    /// cancelled. It outlasts lost connections, restarts and failovers.
    /// </summary>
    /// <param name="store">The store.</param>
    /// <param name="name">
    /// 1 to 100 characters. The store remembers how far each name has come, and a new one starts at
    /// the oldest change. Of the processes with one name, one follows and the others stand by.
    /// </param>
    /// <param name="handle">
    /// Gets some changes, oldest first. They are acknowledged when it returns. If it throws, this
    /// call throws the same, and the next call with the name gets them again. Its token is also
    /// cancelled when another process may have taken over.
    /// </param>
    /// <param name="cancellationToken">Stops the follower.</param>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    public static Task FollowJournalAsync(
        this BitfieldStore store,
        string name,
        Func<IReadOnlyList<BitfieldChange>, CancellationToken, Task> handle,
        CancellationToken cancellationToken = default
    ) => store.FollowJournalAsync(name, handle, new JournalFollowerOptions(), cancellationToken);

    /// <summary>The same, with options such as the size of a delivery.</summary>
    /// <exception cref="OperationCanceledException">The token was cancelled.</exception>
    // A call that was written for the other overload can end in "default" or "new()".
    [OverloadResolutionPriority(-1)]
    public static async Task FollowJournalAsync(
        this BitfieldStore store,
        string name,
        Func<IReadOnlyList<BitfieldChange>, CancellationToken, Task> handle,
        JournalFollowerOptions options,
        CancellationToken cancellationToken = default
    )
    {
        ArgumentNullException.ThrowIfNull(store);
        ArgumentNullException.ThrowIfNull(handle);
        ArgumentNullException.ThrowIfNull(options);
        await new Follower(store, FollowerLease.CheckedName(name), handle, options, recover: null)
            .RunAsync(cancellationToken)
            .ConfigureAwait(false);
    }

    /// <summary>
    /// Removes the changes that have reached an age and that every follower has acknowledged, and
    /// returns how many. Nothing else removes any. It works in short steps, and is safe to repeat.
    /// </summary>
    /// <param name="store">The store.</param>
    /// <param name="olderThan">Zero or more, by the server's clock.</param>
    /// <param name="cancellationToken">Stops the trim.</param>
    public static async Task<long> TrimJournalAsync(
        this BitfieldStore store,
        TimeSpan olderThan,
        CancellationToken cancellationToken = default
    )
    {
        ArgumentNullException.ThrowIfNull(store);
        ArgumentOutOfRangeException.ThrowIfLessThan(olderThan, TimeSpan.Zero);
        return await new JournalUpkeep(store, cancellationToken).TrimAsync(olderThan).ConfigureAwait(false);
    }

    /// <summary>Every follower that holds back the trim, running or not, by name.</summary>
    public static async Task<IReadOnlyList<JournalFollowerStatus>> ListJournalFollowersAsync(
        this BitfieldStore store,
        CancellationToken cancellationToken = default
    )
    {
        ArgumentNullException.ThrowIfNull(store);
        var upkeep = new JournalUpkeep(store, cancellationToken);
        var streams = await upkeep.ListStreamsAsync().ConfigureAwait(false);
        return await upkeep.ListFollowersAsync(streams).ConfigureAwait(false);
    }

    /// <summary>Forgets a follower, so that the trim no longer waits for it. Returns whether there was one.</summary>
    /// <exception cref="InvalidOperationException">It is running.</exception>
    public static async Task<bool> RemoveJournalFollowerAsync(
        this BitfieldStore store,
        string name,
        CancellationToken cancellationToken = default
    )
    {
        ArgumentNullException.ThrowIfNull(store);
        return await new JournalUpkeep(store, cancellationToken)
            .RemoveFollowerAsync(FollowerLease.CheckedName(name))
            .ConfigureAwait(false);
    }
}
