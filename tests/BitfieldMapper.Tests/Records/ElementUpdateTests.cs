namespace BitfieldMapper.Tests;

/// <summary>Updates of large records, in which each call names other elements.</summary>
public class ElementUpdateTests
{
    private static readonly TimeSpan Hour = TimeSpan.FromHours(1);

    [Theory]
    [EveryStore]
    public async Task Each_way_to_update_agrees_with_a_count_in_plain_arrays(StoreKind kind)
    {
        var traders = new VaultedTraderRepository((await TestStore.OpenAsync(kind)).Store);
        var applied = await Task.WhenAll(Enumerable.Range(0, 6).Select(PlayAsync));

        Assert.InRange(applied.Sum(), 150, 450);

        async Task<int> PlayAsync(int id)
        {
            var random = new Random(id);
            var expected = new VaultedTrader(0, new byte[900], new sbyte[40], new long[20], 0);
            var history = new List<string>();
            var count = 0;
            for (var turn = 0; turn < 90; turn++)
            {
                var (update, after) = Draw(random, expected);
                var isApplied = (turn % 3) switch
                {
                    0 => await traders.TryUpdateAsync(id, update),
                    1 => Shows(await traders.UpdateAsync(id, update)),
                    _ => Shows(await traders.UpdateOnceAsync(id, update, $"{turn}", Hour)),
                };
                Assert.Equal(after is not null, isApplied);
                history.AddRange(Entries(expected, after ?? expected));
                expected = after ?? expected;
                count += isApplied ? 1 : 0;

                bool Shows(UpdateResult<VaultedTrader> result)
                {
                    Assert.Equal(Show(expected), Show(result.Before));
                    Assert.Equal(Show(after ?? expected), Show(result.After));
                    return result.Applied;
                }
            }

            Assert.Equal(Show(expected), Show(await traders.GetAsync(id)));
            Assert.Equal(history, await traders.HistoryAsync(id));
            return count;
        }
    }

    [Theory]
    [EveryStore]
    public async Task TryUpdateAsync_checks_a_missing_record_s_initial_values_and_creates_it_only_if_it_applies(
        StoreKind kind
    )
    {
        var traders = new EndowedTraderRepository((await TestStore.OpenAsync(kind)).Store);

        // The first of a shape runs in plan.lua, and the others in its own script.
        for (var id = 0; id < 3; id++)
        {
            Assert.False(await traders.TryUpdateAsync(id, Buy(gold: 101, gems: 7)));
            Assert.False(await traders.TryUpdateAsync(id, Buy(gold: 100, gems: 8)));
            Assert.False(await traders.TryUpdateAsync(id, Buy(gold: 1, gems: 1).RequireExists()));
            Assert.False(await traders.ExistsAsync(id));
            Assert.True(await traders.TryUpdateAsync(id, Buy(gold: 60, gems: 2)));
            Assert.False(await traders.TryUpdateAsync(id, Buy(gold: 60, gems: 2)));

            var stored = await traders.GetAsync(id);
            Assert.Equal(
                (40u, 5u, 1, 1),
                (stored.Gold, stored.Gems, stored.Items[31_999], stored.Items.Sum(item => item))
            );
            Assert.Equal(["Gems 7>5 shop"], await traders.HistoryAsync(id));
        }

        static EndowedTraderUpdate Buy(int gold, int gems) =>
            new EndowedTraderUpdate()
                .IncrementGold(-gold)
                .IncrementItems(31_999, 1)
                .IncrementGems(-gems)
                .WithNote("shop");
    }

    [Fact]
    public async Task TryUpdateAsync_sends_and_reads_little_of_a_large_record()
    {
        await using var test = await Proxied.StartAsync();
        var traders = new EndowedTraderRepository(test.Store);
        await BuyAsync(0);
        await BuyAsync(1);

        await test.Server.AskAsync("CONFIG RESETSTAT");
        var scripts = new HashSet<string>();
        test.Proxy.Interfere = words =>
        {
            scripts.UnionWith(words is ["EVALSHA", var hash, ..] ? [hash] : []);
            return null;
        };
        for (var item = 2; item < 7; item++)
        {
            Assert.True(await BuyAsync(item * 4001));
        }

        var stats = await test.Server.AskAsync("INFO stats");
        Assert.Single(scripts);
        Assert.Matches(@"total_net_input_bytes:\d{3,4}\r", stats);
        Assert.Matches(@"total_net_output_bytes:\d{1,3}\r", stats);

        Task<bool> BuyAsync(int item) =>
            traders.TryUpdateAsync(
                1,
                new EndowedTraderUpdate().IncrementGold(-1).IncrementItems(item, 1).IncrementGems(-1)
            );
    }

    [Theory]
    [EveryStore]
    public async Task TryUpdateAsync_refuses_a_key_of_another_type(StoreKind kind)
    {
        var test = await TestStore.OpenAsync(kind);
        var traders = new TraderRepository(test.Store);
        await test.PutHashAsync("trader:1");

        for (var item = 0; item < 3; item++)
        {
            var buy = new TraderUpdate().IncrementGold(-1).IncrementItems(item, 1);
            await Assert.ThrowsAsync<BitfieldKeyTypeException>(() => traders.TryUpdateAsync(1, buy));
        }
    }

    [Theory]
    [EveryStore]
    public async Task A_cancelled_TryUpdateAsync_writes_nothing(StoreKind kind)
    {
        var traders = new TraderRepository((await TestStore.OpenAsync(kind)).Store);

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() =>
            traders.TryUpdateAsync(1, new TraderUpdate().IncrementGold(1), new(canceled: true))
        );

        Assert.False(await traders.ExistsAsync(1));
    }

    [Theory]
    [EveryStore]
    public async Task Writing_a_whole_large_record_sets_every_field_and_no_other_bit(StoreKind kind)
    {
        var store = (await TestStore.OpenAsync(kind)).Store;
        var traders = new GappedTraderRepository(store);
        var trader = new GappedTrader([.. Enumerable.Range(0, 201).Select(i => (byte)(i % 100))], Gold: 7);
        byte[] expected = [.. GappedTraderCodec.Encode(trader), 0xFF];
        expected[175] |= 1;
        expected[176] = 0xFF;
        var batch = traders.CreateBatch();
        batch.Set(2, trader);
        foreach (var id in Enumerable.Range(0, 3))
        {
            await store.WriteAsync($"gapped:{id}", Enumerable.Repeat((byte)0xFF, expected.Length).ToArray());
        }

        await traders.SetAsync(0, trader);
        await traders.SetManyAsync([(1, trader)]);
        await batch.ExecuteAsync();

        await Assert.AllAsync(Enumerable.Range(0, 3), async id =>
            Assert.Equal(expected, await store.ReadAsync($"gapped:{id}"))
        );
    }

    /// <summary>Two increments of neighbours, or of one element, in each of some arrays. Null for a refusal.</summary>
    private static (VaultedTraderUpdate Update, VaultedTrader? After) Draw(Random random, VaultedTrader before)
    {
        var update = new VaultedTraderUpdate();
        var items = Array.ConvertAll(before.Items, item => (long)item);
        var karma = Array.ConvertAll(before.Karma, each => (long)each);
        long[] hoard = [.. before.Hoard];
        var fits = random.Next(3) switch
        {
            0 => Add(items, 0, 31, (index, by) => update.IncrementItems(index, by)),
            1 => Add(karma, -4, 3, (index, by) => update.IncrementKarma(index, by)),
            _ => Add(hoard, -(1L << 60), (1L << 60) - 1, (index, by) => update.IncrementHoard(index, by)),
        };
        update.IncrementGold(1);
        var after = new VaultedTrader(
            (ushort)(before.Gold + 1),
            Array.ConvertAll(items, item => (byte)item),
            Array.ConvertAll(karma, each => (sbyte)each),
            hoard,
            before.Gems
        );
        return (update, fits ? after : null);

        bool Add(long[] elements, long min, long max, Action<int, long> increment)
        {
            var first = random.Pick(0, elements.Length - 10) + random.Next(9);
            var allFit = true;
            foreach (var index in new[] { first, first + random.Next(2) })
            {
                var by = random.Pick(max - elements[index], max - elements[index] + 1, min - elements[index], 1, 1, -1);
                increment(index, by);
                elements[index] += by;
                allFit &= elements[index] >= min && elements[index] <= max;
            }

            return allFit;
        }
    }

    private static IEnumerable<string> Entries(VaultedTrader before, VaultedTrader after) =>
        Enumerable
            .Range(0, before.Karma.Length)
            .Where(i => before.Karma[i] != after.Karma[i])
            .Select(i => $"Karma[{i}] {before.Karma[i]}>{after.Karma[i]}");

    private static string Show(VaultedTrader trader) =>
        $"{trader.Gold} {string.Join(',', trader.Items)} {string.Join(',', trader.Karma)} {string.Join(',', trader.Hoard)}";
}
