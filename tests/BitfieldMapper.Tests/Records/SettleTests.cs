using System.Net;
using System.Net.Sockets;
using System.Text;

namespace BitfieldMapper.Tests;

public class SettleTests
{
    private static readonly TimeSpan Day = TimeSpan.FromDays(1);

    [Fact]
    public async Task An_attempt_that_arrives_after_a_settled_refusal_takes_nothing()
    {
        await using var test = await Proxied.StartAsync();
        var purses = new GemPurseRepository(test.Store);
        await purses.Gems.SetAsync(7, 50);
        string[] delayed = [];
        test.Proxy.Interfere = words =>
        {
            delayed = Proxied.Scripts.Contains(words[0]) ? words : delayed;
            return delayed == words ? new(Runs: false, "upstream timeout") : null;
        };
        await Assert.ThrowsAsync<BitfieldConnectionException>(() => PullAsync(purses, "pull"));
        test.Proxy.Interfere = _ => null;

        Assert.Equal("Gems", (await PullAsync(purses, "pull")).RefusedBy);
        Assert.Equal(new(Applied: false, Note: null), await purses.SettleAsync(7, "pull", Day));
        await purses.Gems.IncrementAsync(7, 100);

        Assert.Contains("settled", await DeliverAsync(test.Server, delayed));
        Assert.Equal(150u, await purses.Gems.GetAsync(7));
    }

    [Theory, EveryStore]
    public async Task A_settled_token_refuses_every_call_for_as_long_as_it_is_kept(StoreKind kind)
    {
        var test = await TestStore.OpenAsync(kind);
        var purses = new GemPurseRepository(test.Store);
        Assert.False((await purses.SettleAsync(7, "pull", Day)).Applied);
        var receipt = Assert.Single(await test.KeysAsync());
        await purses.Gems.SetAsync(7, 500);

        var pull = await PullAsync(purses, "pull");
        var once = await Assert.ThrowsAsync<BitfieldTokenException>(() =>
            purses.UpdateOnceAsync(7, new GemPurseUpdate().SetGems(0), "pull", Day)
        );

        Assert.Equal(
            (false, true, 0, "SettleAsync", null),
            (pull.Applied, pull.Replayed, pull.RefusedAt, pull.RefusedBy, pull.Note)
        );
        Assert.Contains("No call with it was applied", once.Message);
        Assert.False((await purses.SettleAsync(7, "pull", Day)).Applied);
        Assert.Equal(500u, await purses.Gems.GetAsync(7));
        Assert.Equal("settled"u8.ToArray(), await test.Store.ReadAsync(receipt));
        Assert.InRange((await test.Store.TimeToLiveAsync(receipt))!.Value, Day * 0.99, Day);
    }

    [Theory, EveryStore]
    public async Task Of_an_attempt_and_a_settlement_that_race_both_tell_the_truth(StoreKind kind)
    {
        var purses = new GemPurseRepository((await TestStore.OpenAsync(kind)).Store);
        await purses.Gems.SetAsync(7, 5000);

        var races = await Task.WhenAll(Enumerable.Range(0, 50).Select(RaceAsync));

        Assert.Equal(5000 - (100 * races.Count(applied => applied)), (int)await purses.Gems.GetAsync(7));

        async Task<bool> RaceAsync(int n)
        {
            var pulling = Task.Run(() => PullAsync(purses, $"pull {n}"));
            var settled = await Task.Run(() => purses.SettleAsync(7, $"pull {n}", Day));
            var pull = await pulling;
            Assert.Equal(new(pull.Applied, pull.Applied ? "prize:3" : null), settled);
            return settled.Applied;
        }
    }

    [Theory, EveryStore]
    public async Task A_token_belongs_to_one_record_of_a_page_and_outlives_a_migration(StoreKind kind)
    {
        var store = (await TestStore.OpenAsync(kind)).Store;
        var (tills, purses) = (new TillRepository(store), new GemPurseRepository(store));
        await tills.SetManyAsync([(7, new Till(500)), (8, new Till(500))]);
        await tills.SettleAsync(7, "pull", Day);
        var neighbour = store.CreateTransaction().Update(tills, 8, new TillUpdate().IncrementCoins(-100));
        Assert.True((await neighbour.ExecuteUnlessDoneAsync("pull", Day)).Applied);

        await tills.MigrateAsync(purses, till => new((uint)till.Coins));

        Assert.Equal("SettleAsync", (await PullAsync(purses, "pull")).RefusedBy);
        Assert.Equal(new(Applied: true, Note: null), await purses.SettleAsync(8, "pull", Day));
    }

    [Theory, EveryStore]
    public async Task The_token_of_an_exactly_once_call_and_bad_arguments_are_refused(StoreKind kind)
    {
        var purses = new GemPurseRepository((await TestStore.OpenAsync(kind)).Store);
        await purses.UpdateOnceAsync(7, new GemPurseUpdate().SetGems(1), "order", Day);

        await Assert.ThrowsAsync<BitfieldTokenException>(() => purses.SettleAsync(7, "order", Day));
        await Assert.ThrowsAsync<ArgumentException>("token", () => purses.SettleAsync(7, "", Day));
        await Assert.ThrowsAsync<ArgumentOutOfRangeException>(() => purses.SettleAsync(7, "pull", TimeSpan.Zero));
        Assert.True((await purses.UpdateOnceAsync(7, new GemPurseUpdate().SetGems(1), "order", Day)).Replayed);
    }

    private static Task<BitfieldTransactionResult> PullAsync(GemPurseRepository purses, string token) =>
        purses
            .Store.CreateTransaction()
            .Update(purses, 7, new GemPurseUpdate().IncrementGems(-100))
            .WithNote("prize:3")
            .ExecuteUnlessDoneAsync(token, Day);

    /// <summary>Sends a command that a proxy has held back, and returns its raw reply.</summary>
    private static async Task<string> DeliverAsync(RedisProcess server, string[] words)
    {
        using var client = new TcpClient();
        await client.ConnectAsync(IPAddress.Loopback, server.Port);
        var command = $"*{words.Length}\r\n{string.Concat(words.Select(word => $"${word.Length}\r\n{word}\r\n"))}";
        await client.Client.SendAsync(Encoding.Latin1.GetBytes(command));
        var reply = new byte[1024];
        return Encoding.Latin1.GetString(reply, 0, await client.Client.ReceiveAsync(reply));
    }
}
