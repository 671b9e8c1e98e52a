namespace BitfieldMapper.Tests;

// The calls that span records, or that must keep a rule.
internal sealed partial class Workload
{
    public async Task CheckEconomyAsync()
    {
        for (var realm = 0; realm < Realms; realm++)
        {
            var wallets = await TradersIn(_stores[0].WithKeyPrefix(PrefixOf(realm)))
                .GetManyAsync(Enumerable.Range(0, Traders));
            Assert.Equal(Traders * StartingGold, wallets.Sum(wallet => wallet.Balance));
            Assert.All(wallets, wallet => Assert.InRange(wallet.Balance, 0, long.MaxValue));

            var duels = new DuelRepository(_stores[0].WithKeyPrefix(PrefixOf(realm)));
            var lives = await duels.ScanAsync().Select(duel => duels.TimeToLiveAsync(duel.Id)).ToListAsync();
            Assert.NotEmpty(lives);
            Assert.DoesNotContain(null, await Task.WhenAll(lives));
        }
    }

    private Task WriteMoreAsync(Random random, BitfieldStore store, int id)
    {
        var scores = new ScoreRepository(store);
        var traders = TradersIn(store);
        var price = random.Next(1, 400);
        var trade = store
            .CreateTransaction()
            .Update(traders, random.Next(Traders), new WalletUpdate().IncrementBalance(-price).RequireBalanceAtLeast(0))
            .Update(traders, random.Next(Traders), new WalletUpdate().IncrementBalance(price))
            .Update(scores, id, new ScoreUpdate().IncrementPoints(1));
        return random.Next(4) switch
        {
            // Whatever the caller is told, a key that exists must expire.
            3 => Claim.JudgeAsync(() => random.Pick(DuelWrites.All)(new(store), id)),
            0 => TradeAsync("trade", () => trade.ExecuteAsync(), untilKnown: false),
            1 => TradeAsync("trade once", () => trade.ExecuteOnceAsync($"trade-{id}", Hour), untilKnown: true),
            _ => ClaimAsync(
                "modify",
                () => scores.ModifyAsync(id, score => score with { Points = score.Points + 1 }),
                Points
            ),
        };

        async Task<long> Points() => await scores.Points.GetAsync(id);

        async Task TradeAsync(string call, Func<Task<BitfieldTransactionResult>> execute, bool untilKnown)
        {
            BitfieldTransactionResult? result = null;
            Func<Task> attempt = async () => result = await execute();
            var verdict = await Claim.JudgeAsync(untilKnown ? () => Claim.UntilAppliedAsync(attempt) : attempt);
            Claims.Enqueue(new(call, result is { Applied: false } ? Verdict.NotApplied : verdict, Points));
        }
    }
}
