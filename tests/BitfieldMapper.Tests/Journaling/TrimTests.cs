using StackExchange.Redis;

namespace BitfieldMapper.Tests;

/// <summary>The trim beside writers, and beside the readers of other programs.</summary>
public class TrimTests
{
    private const string Stream = "bitfield:journal";

    [Fact]
    public async Task The_trim_leaves_what_is_written_while_it_runs()
    {
        await using var proxied = await Proxied.StartAsync();
        await using var direct = await proxied.Server.ConnectAsync();
        var purses = new GemPurseRepository(new RedisBitfieldStore(direct.GetDatabase()));
        await purses.Gems.IncrementAsync(1, 1);
        var writes = 0;
        proxied.Proxy.Interfere = words =>
        {
            if (words.Contains("trim") && writes < 20)
            {
                Thread.Sleep(2);
                purses.Gems.IncrementAsync(2, 1).Wait();
                writes++;
            }

            return null;
        };

        Assert.Equal(1, await proxied.Store.TrimJournalAsync(TimeSpan.Zero));
        Assert.InRange(writes, 2, 3);
        Assert.Equal(writes, (await purses.HistoryAsync(2)).Length);
    }

    [Fact]
    public async Task The_trim_spares_what_is_written_for_a_follower_that_starts_meanwhile()
    {
        await using var proxied = await Proxied.StartAsync();
        await using var direct = await proxied.Server.ConnectAsync();
        var purses = new GemPurseRepository(new RedisBitfieldStore(direct.GetDatabase()));
        proxied.Proxy.Interfere = words =>
        {
            if (words.Contains("lastOld"))
            {
                direct.GetDatabase().HashSet($"{Stream}:followers", "finance", "0 started");
                purses.Gems.SetAsync(1, 5).Wait();
            }

            return null;
        };

        Assert.Equal(0, await proxied.Store.TrimJournalAsync(TimeSpan.Zero));
        Assert.Equal(["Gems 0>5"], await purses.HistoryAsync(1));
    }

    [Fact]
    public async Task The_trim_needs_no_command_that_only_a_history_needs()
    {
        await using var server = await Servers.StartOwnAsync(RedisProcess.OwnClock);
        await using var redis = await server.ConnectAsync();
        var store = new RedisBitfieldStore(redis.GetDatabase());
        await server.AskAsync("ACL SETUSER default -xrevrange");
        await new GemPurseRepository(store).Gems.SetAsync(1, 5);
        await server.StepClockAsync(TimeSpan.FromHours(1));
        await new GemPurseRepository(store).Gems.SetAsync(1, 6);

        Assert.Equal(0, await store.TrimJournalAsync(TimeSpan.MaxValue));
        Assert.Equal(1, await store.TrimJournalAsync(TimeSpan.FromMinutes(30)));
        Assert.Equal(1, await store.TrimJournalAsync(TimeSpan.Zero));
        Assert.Equal(0, await store.TrimJournalAsync(TimeSpan.Zero));
    }

    [Fact]
    public async Task The_trim_waits_for_the_consumer_group_of_another_program()
    {
        await using var server = await Servers.StartOwnAsync();
        await using var redis = await server.ConnectAsync();
        var database = redis.GetDatabase();
        var store = new RedisBitfieldStore(database);
        var read = await ReadThreeAsAnotherProgramAsync(store, database);
        await database.StreamAcknowledgeAsync(Stream, "python", [read[0].Id, read[2].Id]);

        Assert.Equal(1, await store.TrimJournalAsync(TimeSpan.Zero));
        Assert.Equal("python", Assert.Single(await store.ListJournalFollowersAsync()).Name);
        Assert.True(await store.RemoveJournalFollowerAsync("python"));
        Assert.Equal(2, await store.TrimJournalAsync(TimeSpan.Zero));
    }

    [Fact]
    public async Task The_trim_waits_for_a_group_that_was_set_back_behind_its_pending_items()
    {
        await using var server = await Servers.StartOwnAsync();
        await using var redis = await server.ConnectAsync();
        var database = redis.GetDatabase();
        var store = new RedisBitfieldStore(database);
        var read = await ReadThreeAsAnotherProgramAsync(store, database);
        await database.StreamAcknowledgeAsync(Stream, "python", [read[0].Id, read[1].Id]);
        await database.StreamConsumerGroupSetPositionAsync(Stream, "python", read[0].Id);

        Assert.Equal(1, await store.TrimJournalAsync(TimeSpan.Zero));
    }

    [Fact]
    [Slow]
    public async Task A_program_that_has_entered_its_name_holds_the_streams_that_it_has_not_found()
    {
        var database = (await Servers.Cluster).Connection.GetDatabase();
        var prefix = $"{Guid.NewGuid():N}:";
        var store = new RedisBitfieldStore(database).WithKeyPrefix(prefix);
        await database.HashSetAsync($"{prefix}{Stream}:followers", "python", "0 -");
        for (var id = 0; id < 5; id++)
        {
            await new GemPurseRepository(store).Gems.SetAsync(id, 5);
        }

        Assert.Equal(0, await store.TrimJournalAsync(TimeSpan.Zero));
        Assert.True(await store.RemoveJournalFollowerAsync("python"));
        Assert.Equal(5, await store.TrimJournalAsync(TimeSpan.Zero));
    }

    /// <summary>Writes three changes, and leaves them pending in the group "python".</summary>
    private static async Task<StreamEntry[]> ReadThreeAsAnotherProgramAsync(BitfieldStore store, IDatabase database)
    {
        for (var id = 0; id < 3; id++)
        {
            await new GemPurseRepository(store).Gems.SetAsync(id, 5);
        }

        await database.StreamCreateConsumerGroupAsync(Stream, "python", StreamPosition.Beginning);
        return await database.StreamReadGroupAsync(Stream, "python", "worker");
    }
}
