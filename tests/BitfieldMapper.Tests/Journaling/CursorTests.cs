using System.Collections.Concurrent;
using Microsoft.Extensions.Time.Testing;
using StackExchange.Redis;

namespace BitfieldMapper.Tests;

/// <summary>A follower's place in a stream, where ids are close together or come twice.</summary>
public class CursorTests
{
    private const string Stream = "bitfield:journal";

    [Theory, EveryStore]
    public async Task A_late_acknowledgement_does_not_set_the_cursor_back(StoreKind kind)
    {
        var store = (await TestStore.OpenAsync(kind)).Store.WithKeyPrefix("{a}:");
        var purses = new GemPurseRepository(store);
        await purses.Gems.SetAsync(1, 5);
        await purses.Gems.SetAsync(1, 6);
        var stream = Assert.Single(await new JournalUpkeep(store, default).ListStreamsAsync());
        var postings = (await store.Backend.SendAsync(new ReadUnhandled(stream, "finance"), default)).Postings;

        Assert.True(await store.Backend.SendAsync(new Acknowledge(stream, "finance", postings[1]), default));
        Assert.True(await store.Backend.SendAsync(new Acknowledge(stream, "finance", postings[0]), default));

        await purses.Gems.SetAsync(1, 7);
        Assert.Equal(["Gems 6>7"], (await store.TakeAsync("finance", 1)).Select(Journals.Show));
    }

    [Fact]
    public async Task The_tenth_posting_of_a_millisecond_comes_after_the_ninth()
    {
        await using var server = await Servers.StartOwnAsync();
        await using var redis = await server.ConnectAsync();
        var store = new RedisBitfieldStore(redis.GetDatabase());
        var purses = new GemPurseRepository(store);
        await server.AskAsync($"XGROUP CREATE {Stream} finance 0 MKSTREAM");
        await server.AskAsync($"XSETID {Stream} 9000000000000-8");

        foreach (var number in (uint[])[9, 10, 11])
        {
            await purses.Gems.SetAsync(1, number);
            Assert.StartsWith($"9000000000000-{number}-", Assert.Single(await store.TakeAsync("finance", 1)).Id);
        }
    }

    [Fact]
    public async Task An_acknowledgement_does_not_pass_another_posting_that_got_the_same_id()
    {
        await using var server = await Servers.StartOwnAsync();
        await using var redis = await server.ConnectAsync();
        var store = new RedisBitfieldStore(redis.GetDatabase());
        var purses = new GemPurseRepository(store);

        // With its last id in the future, the stream numbers its postings alike both times.
        await server.AskAsync($"XGROUP CREATE {Stream} finance 0 MKSTREAM");
        await server.AskAsync($"XSETID {Stream} 9000000000000-0");
        var replica = await redis.GetDatabase().KeyDumpAsync(Stream);
        await purses.Gems.SetAsync(1, 5);
        var seen = new List<BitfieldChange>();
        using var stop = new CancellationTokenSource(TimeSpan.FromSeconds(30));

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() =>
            store.FollowJournalAsync("finance", HandleAsync, stop.Token)
        );

        Assert.Equal(["Gems 0>5", "Gems 0>6"], seen.Select(Journals.Show));
        Assert.All(seen, change => Assert.StartsWith("9000000000000-1-", change.Id));
        Assert.NotEqual(seen[0].Id, seen[1].Id);

        async Task HandleAsync(IReadOnlyList<BitfieldChange> changes, CancellationToken _)
        {
            seen.AddRange(changes);
            if (seen.Count > 1)
            {
                await stop.CancelAsync();
                return;
            }

            await redis.GetDatabase().KeyDeleteAsync([Stream, "purse:1"]);
            await redis.GetDatabase().KeyRestoreAsync(Stream, replica!);
            await purses.Gems.SetAsync(1, 6, CancellationToken.None);
        }
    }

    [Fact]
    public async Task On_a_cluster_a_posting_comes_that_got_the_id_of_one_already_handled()
    {
        var database = (await Servers.Cluster).Connection.GetDatabase();
        var timers = new FakeTimeProvider();
        var store = new RedisBitfieldStore(database, new() { KeyPrefix = $"{Guid.NewGuid():N}:", Timers = timers });
        var purses = new GemPurseRepository(store);

        // Each look asks every slot, and forgets the cursors of a few. This stream's turn is the third.
        var streams = await new JournalUpkeep(store, default).ListStreamsAsync();
        var early = streams.Where((_, number) => number % 60 == 2).Select(key => key.Name).ToHashSet();
        var id = Enumerable.Range(0, 100_000).First(id => early.Contains(StreamOf(id)));
        var stream = StreamOf(id);
        await database.StreamCreateConsumerGroupAsync(stream, "finance", 0);
        await database.ExecuteAsync("XSETID", (RedisKey)stream, "9000000000000-0");
        var backup = await database.KeyDumpAsync(stream);
        await purses.Gems.SetAsync(id, 5);
        var seen = new ConcurrentQueue<BitfieldChange>();
        using var stop = new CancellationTokenSource();
        var following = store.FollowJournalAsync("finance", SeeAsync, stop.Token);
        await Wait.UntilAsync("the first is acknowledged", async () =>
            (await database.StreamGroupInfoAsync(stream))[0].LastDeliveredId == "9000000000000-1"
        );

        await database.KeyDeleteAsync(stream);
        await database.KeyRestoreAsync(stream, backup!);
        await purses.Gems.SetAsync(id, 6);
        await Wait.UntilAsync("the second comes", () =>
        {
            timers.Advance(TimeSpan.FromMilliseconds(50));
            return Task.FromResult(seen.Count == 2);
        });

        await stop.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => following);
        Assert.Equal(["Gems 0>5", "Gems 5>6"], seen.Select(Journals.Show));
        Assert.All(seen, change => Assert.StartsWith("9000000000000-1-", change.Id));

        string StreamOf(int id) => SlotKeys.Beside(purses.Table.Locate(id).Key.Name, store.Journal, []);

        Task SeeAsync(IReadOnlyList<BitfieldChange> changes, CancellationToken _)
        {
            changes.ToList().ForEach(seen.Enqueue);
            return Task.CompletedTask;
        }
    }
}
