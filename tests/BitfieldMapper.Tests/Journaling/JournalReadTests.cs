using System.Globalization;
using System.Text.RegularExpressions;

namespace BitfieldMapper.Tests;

/// <summary>What the journal's readers ask of a server.</summary>
public class JournalReadTests
{
    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task No_reply_is_much_longer_than_one_posting(bool isHistory)
    {
        await using var test = await Proxied.StartAsync();
        var stashes = new StashRepository(test.Store);
        var purses = new GemPurseRepository(test.Store);

        // Either way, small postings come first, after which a reader asks for many at a time.
        await WriteSmallAsync();
        for (var n = 1; n <= 30; n++)
        {
            await stashes.SetAsync(1, new([.. Enumerable.Repeat((byte)n, 1024)]));
        }

        await WriteSmallAsync();
        var sent = new List<long>();
        test.Proxy.Interfere = _ =>
        {
            var stats = test.Server.AskAsync("INFO stats").Result;
            sent.Add(
                long.Parse(
                    Regex.Match(stats, @"total_net_output_bytes:(\d+)").Groups[1].Value,
                    CultureInfo.InvariantCulture
                )
            );
            return null;
        };

        var count = isHistory
            ? await stashes.ReadJournalAsync(1).CountAsync()
            : (await test.Store.TakeAsync("finance", (30 * 1024) + 128)).Count(change => change.Record == "Stash");

        Assert.Equal(30 * 1024, count);
        Assert.InRange(sent.Zip(sent.Skip(1), (before, after) => after - before).Max(), 30_000, 120_000);

        Task WriteSmallAsync() => Task.WhenAll(Enumerable.Range(0, 64).Select(id => purses.Gems.IncrementAsync(id, 1)));
    }

    [Theory]
    [InlineData("-@scripting")]
    [InlineData("-exists")]
    public async Task A_history_is_read_without_a_script_where_it_must_be(string rule)
    {
        await using var server = await Servers.StartOwnAsync();
        await using var redis = await server.ConnectAsync();
        var purses = new GemPurseRepository(new RedisBitfieldStore(redis.GetDatabase()));
        await Task.WhenAll(Enumerable.Range(0, 40).Select(_ => purses.Gems.IncrementAsync(1, 1)));
        var expected = await purses.ReadJournalAsync(1).ToListAsync();

        await server.AskAsync($"ACL SETUSER default {rule}");

        Assert.Equal(40, expected.Count);
        Assert.Equal(expected, await purses.ReadJournalAsync(1).ToListAsync());
    }

    [Fact]
    public async Task Followers_are_listed_on_a_server_that_takes_no_writes()
    {
        await using var server = await Servers.StartOwnAsync();
        await using var redis = await server.ConnectAsync();
        var purses = new GemPurseRepository(new RedisBitfieldStore(redis.GetDatabase()));
        await purses.Gems.SetAsync(1, 5);
        await purses.Store.TakeAsync("finance", 1);

        await server.AskAsync("CONFIG SET min-replicas-to-write 1");

        await Assert.ThrowsAsync<BitfieldServerException>(() => purses.Gems.SetAsync(1, 6));
        Assert.Equal([new("finance", TimeSpan.Zero, IsRunning: false)], await purses.Store.ListJournalFollowersAsync());
        Assert.Equal(["Gems 0>5"], await purses.HistoryAsync(1));
    }
}
