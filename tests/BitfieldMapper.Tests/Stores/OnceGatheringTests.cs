using StackExchange.Redis.Availability;

namespace BitfieldMapper.Tests;

/// <summary>Exactly-once calls that share a command keep every promise that they have alone.</summary>
public class OnceGatheringTests
{
    private const int Players = 60;

    private static readonly TimeSpan Hour = TimeSpan.FromHours(1);
    private static readonly PlayerStatsUpdate Pay = new PlayerStatsUpdate().IncrementGold(-30);
    private static readonly RetryPolicy TwoAttempts = new RetryPolicy.Builder
    {
        MaxAttempts = 2,
        RetryDelay = TimeSpan.FromMilliseconds(500),
    };

    [Fact]
    public async Task First_runs_and_repeats_on_different_keys_share_a_command()
    {
        await using var test = await StartAsync();
        var expected = Enumerable.Range(0, Players).Select(id => Pay.ApplyTo(new((uint)id, 0))).ToList();

        var firsts = await test.TogetherAsync(Players / 2, half => PayAsync(test, half * 2));
        Assert.Equal(expected.Where((_, id) => id % 2 == 0), await Task.WhenAll(firsts));
        Assert.Equal(1, test.Sent);

        var mixed = await test.TogetherAsync(Players, id => PayAsync(test, id));
        Assert.Equal(expected, await Task.WhenAll(mixed));
        Assert.Equal(1, test.Sent);
        await AssertEachPaidOnceAsync(test);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task Gathered_repeats_on_large_records_each_get_their_own_first_result(bool hasShape)
    {
        const int records = 2;
        await using var test = await Gathered.StartAsync();
        var traders = new TraderRepository(test.Store);
        await traders.SetManyAsync(Enumerable.Range(0, 4 * records).Select(id => (id, Trader.With((uint)id))));

        await ExecuteAsync(3);
        foreach (var isRepeat in (bool[])[false, true])
        {
            var results = await Task.WhenAll(await test.TogetherAsync(3, ExecuteAsync));

            Assert.Equal(1, test.Sent);
            Assert.All(results, result => Assert.Equal(isRepeat, result.Replayed));
            Assert.Equal(
                Enumerable.Range(1, 3).Select(call => (uint)(call * records)),
                results.Select(result => result.Get<Trader>(records - 1).After.Gold)
            );
        }

        Task<BitfieldTransactionResult> ExecuteAsync(int call)
        {
            var transaction = test.Store.CreateTransaction();
            foreach (var id in Enumerable.Range(call * records, records))
            {
                transaction.Update(traders, id, new TraderUpdate().IncrementGold(1));
            }

            if (!hasShape)
            {
                // No shape changes only a key's expiry.
                transaction.Update(test.Players, call, new PlayerStatsUpdate().ExpireAfter(Hour));
            }

            return transaction.ExecuteOnceAsync("gift", Hour);
        }
    }

    [Fact]
    public async Task Calls_on_one_key_keep_their_order_and_a_token_that_comes_twice_applies_once()
    {
        await using var test = await StartAsync();
        var players = test.Players;
        await players.Gold.SetAsync(1, 1000);

        // Each token comes twice, and then a call without one.
        var calls = await test.TogetherAsync(30, n =>
            n % 3 == 2 ? players.UpdateAsync(1, Pay) : PayAsync(test, 1, $"order-{n / 3}")
        );

        Assert.Equal(
            Enumerable.Range(0, 30).Select(n => (uint)(970 - (n / 3 * 60) - (n % 3 == 2 ? 30 : 0))),
            (await Task.WhenAll(calls)).Select(result => result.After.Gold)
        );
        Assert.Equal(2, test.Sent);
    }

    [Fact]
    public async Task Transactions_share_a_command()
    {
        await using var test = await StartAsync();
        var players = test.Players;
        await TradeAsync(100);
        await TradeAsync(101);

        for (var run = 0; run < 2; run++)
        {
            var trades = await Task.WhenAll(await test.TogetherAsync(20, n => TradeAsync(20 + n)));
            Assert.Equal(Enumerable.Range(20, 20).Select(id => id >= 30), trades.Select(trade => trade.Applied));
            Assert.Equal(1, test.Sent);
        }

        Assert.Equal(30u, await players.Gold.GetAsync("seller-39"));

        Task<BitfieldTransactionResult> TradeAsync(int id) =>
            test
                .Store.CreateTransaction()
                .Update(players, id, Pay)
                .Update(players, $"seller-{id}", new PlayerStatsUpdate().IncrementGold(30))
                .ExecuteOnceAsync("trade", Hour);
    }

    [Fact]
    public async Task A_reused_token_or_a_key_of_another_type_harms_nobody_else()
    {
        await using var test = await StartAsync();
        await test.Players.UpdateOnceAsync(40, new PlayerStatsUpdate().IncrementKills(0), "order", Hour);
        var receipt = ReceiptOf(41);
        await test.Site.Server.AskAsync($"HSET {receipt.Name} a 1");
        await test.Site.Server.AskAsync("DEL player:42:stats");
        await test.Site.Server.AskAsync("HSET player:42:stats a 1");

        var calls = await test.TogetherAsync(4, n => PayAsync(test, 40 + n));

        await Assert.ThrowsAsync<BitfieldTokenException>(() => calls[0]);
        await Assert.ThrowsAsync<BitfieldKeyTypeException>(() => calls[1]);
        await Assert.ThrowsAsync<BitfieldKeyTypeException>(() => calls[2]);
        Assert.Equal(13u, (await calls[3]).After.Gold);
        Assert.Equal([new(40, 0), new(41, 0)], await test.Players.GetManyAsync([40, 41]));
        Assert.Equal("+hash", await test.Site.Server.AskAsync($"TYPE {receipt.Name}"));
    }

    [Theory]
    [InlineData(0, 0)]
    [InlineData(13, 0)]
    [InlineData(30, 255)]
    [InlineData(30, 1)]
    public async Task A_damaged_receipt_fails_only_its_own_call(int length, byte filling)
    {
        await using var test = await StartAsync();
        var fingerprint = new StepFingerprint().Add(Pay.Steps.Span).ToBytes();
        byte[] damaged = [.. fingerprint, .. Enumerable.Repeat(filling, length), .. fingerprint];
        var receipt = ReceiptOf(41);
        await test.Store.WriteAsync(receipt.Name, damaged);

        var calls = await test.TogetherAsync(3, n => PayAsync(test, 40 + n));

        var error = await Assert.ThrowsAsync<BitfieldException>(() => calls[1]);
        Assert.Contains("is damaged", error.Message);
        Assert.Equal((10u, 12u), ((await calls[0]).After.Gold, (await calls[2]).After.Gold));
        Assert.Equal(41u, await test.Players.Gold.GetAsync(41));
    }

    [Fact]
    public async Task WithRetry_resends_a_shared_script_whose_reply_was_lost()
    {
        await using var test = await StartAsync(TwoAttempts);
        Interfere(test, Interference.LostReply);

        var results = await Task.WhenAll(await test.TogetherAsync(Players, id => PayAsync(test, id)));

        Assert.Equal(Enumerable.Range(0, Players).Select(id => Pay.ApplyTo(new((uint)id, 0))), results);
        await AssertEachPaidOnceAsync(test);
    }

    [Fact]
    public async Task Under_WithRetry_no_caller_is_told_of_a_refusal_that_follows_an_applied_attempt()
    {
        await using var test = await StartAsync(TwoAttempts);
        var loading = new Interference(Runs: false, "LOADING Redis is loading the dataset in memory");
        Interfere(test, [Interference.LostReply, .. Enumerable.Repeat(loading, 1000)]);

        foreach (var call in await test.TogetherAsync(Players, id => PayAsync(test, id)))
        {
            await Assert.ThrowsAsync<BitfieldConnectionException>(() => call);
        }

        await AssertEachPaidOnceAsync(test);
    }

    [Theory]
    [InlineData(true, true)]
    [InlineData(false, true)]
    [InlineData(false, false)]
    public async Task Under_WithRetry_a_call_without_a_receipt_shares_no_script_with_one(bool onOneKey, bool hasShape)
    {
        var update = hasShape ? Pay : new PlayerStatsUpdate().RequireExists().ExpireAfter(Hour);
        await using var test = await StartAsync(TwoAttempts);
        var scripts = new List<string[]>();
        test.Refuse = words =>
        {
            scripts.AddRange(
                Proxied.Scripts.Contains(words[0]) ? [words[3..(3 + int.Parse(words[2], provider: null))]] : []
            );
            return null;
        };

        await Task.WhenAll(
            await test.TogetherAsync(12, n =>
                n % 4 < 2
                    ? test.Players.UpdateOnceAsync(IdOf(n), update, $"order-{n}", Hour)
                    : test.Players.UpdateAsync(IdOf(n), update)
            )
        );

        var receipts = scripts
            .Select(keys => (Count: keys.Count(key => key.Contains(":once:")), Keys: keys.Length))
            .ToList();
        Assert.Equal(6, receipts.Sum(script => script.Count));
        Assert.All(receipts, script => Assert.True(script.Count == 0 || script.Count * 2 == script.Keys));

        int IdOf(int n) => onOneKey ? 1 : n;
    }

    /// <summary>Each player has as much gold as their id, and the payment has its script.</summary>
    private static async Task<Gathered> StartAsync(RetryPolicy? retries = null)
    {
        var test = await Gathered.StartAsync(retries: retries);
        await test.Players.SetManyAsync(Enumerable.Range(0, Players).Select(id => (id, new PlayerStats((uint)id, 0))));
        await PayAsync(test, "first");
        await PayAsync(test, "second");
        return test;
    }

    private static Task<UpdateResult<PlayerStats>> PayAsync(Gathered test, RecordId id, string token = "order") =>
        test.Players.UpdateOnceAsync(id, Pay, token, Hour);

    private static StoreKey ReceiptOf(int id) =>
        new Receipt("order", [], Hour, Time: null).KeyBeside(
            new(new($"player:{id}:stats"), 0, new()),
            [],
            onCluster: false
        );

    private static void Interfere(Gathered test, params Interference[] sequence)
    {
        var queue = new Queue<Interference>(sequence);
        test.Refuse = words => Proxied.Scripts.Contains(words[0]) && queue.TryDequeue(out var next) ? next : null;
    }

    private static async Task AssertEachPaidOnceAsync(Gathered test)
    {
        var ids = Enumerable.Range(0, Players).ToList();
        Assert.Equal(
            ids.Select(id => (uint)(id < 30 ? id : id - 30)),
            (await test.Players.GetManyAsync(ids)).Select(player => player.Gold)
        );
    }
}
