using System.Buffers.Binary;

namespace BitfieldMapper.Benchmarks;

/// <summary>Purchases and crafting on records with an inventory, where each call names other items.</summary>
internal static class InventoryBenchmarks
{
    private const int Calls = 20_000;
    private const string Peer = "a script that takes the offset";

    public static async Task RunAsync(Bench bench)
    {
        var novices = new Shop<Novice>(
            store => new NoviceRepository(store),
            item => new NoviceUpdate().IncrementGold(-HeroScripts.Price).IncrementItems(item, 1)
        );
        var veterans = new Shop<Veteran>(
            store => new VeteranRepository(store),
            item => new VeteranUpdate().IncrementGold(-HeroScripts.Price).IncrementItems(item, 1)
        );
        var hoarders = new Shop<Hoarder>(
            store => new HoarderRepository(store),
            item => new HoarderUpdate().IncrementGold(-HeroScripts.Price).IncrementItems(item, 1),
            Ids: 1000
        );
        await PurchaseAsync(bench, novices, target: 0.9, coalescedTarget: 1.6);

        // A lone UpdateAsync on 1,046 bytes has no target, here or in crafting. Even a hand-written
        // script that replies with the record reaches only about 0.9x.
        await PurchaseAsync(bench, veterans, target: null, coalescedTarget: 1.15);
        await TryPurchaseAsync(bench, hoarders);
        await CraftAsync(bench);
    }

    private static async Task PurchaseAsync<TRecord>(
        Bench bench,
        Shop<TRecord> shop,
        double? target,
        double coalescedTarget
    )
    {
        var tally = await Tally.StartAsync(bench, shop.Open, shop.Ids);
        var scripts = await HeroScripts.LoadAsync(bench);
        await bench.CompareAsync(
            $"Buy a random item, {tally.Size:N0} bytes",
            Calls,
            [
                new("", Updating("a:", coalesce: false, result => result.Applied)) { Target = target },
                new("`Coalesce`", Updating("b:", coalesce: true, result => result.Applied))
                {
                    Target = coalescedTarget,
                },
                new("reading `After`", Updating("c:", coalesce: false, ReadsAfter)),
                .. Trying(bench, shop, tally),
            ],
            await PeerAsync(bench, tally),
            new(
                "such a script that replies with the record",
                tally.Buying("q:", (id, item) => scripts.BuyWithRecordAsync($"q:{tally.Name}:{id}", item))
            )
        );

        static bool ReadsAfter(UpdateResult<TRecord> result) => result.Applied && result.After is not null;

        Work Updating(string prefix, bool coalesce, Func<UpdateResult<TRecord>, bool> read)
        {
            var heroes = shop.Open(bench.Open(prefix, coalesce));
            return tally.Buying(prefix, async (id, item) => read(await heroes.UpdateAsync(id, shop.Purchase(item))));
        }
    }

    private static async Task TryPurchaseAsync<TRecord>(Bench bench, Shop<TRecord> shop)
    {
        var tally = await Tally.StartAsync(bench, shop.Open, shop.Ids);
        await bench.CompareAsync(
            $"Buy a random item, {tally.Size:N0} bytes",
            Calls,
            Trying(bench, shop, tally),
            await PeerAsync(bench, tally)
        );
    }

    private static Contender[] Trying<TRecord>(Bench bench, Shop<TRecord> shop, Tally tally)
    {
        return
        [
            new("`TryUpdateAsync`", Buying("e:", coalesce: false)) { Target = 0.95 },
            new("`TryUpdateAsync`, `Coalesce`", Buying("f:", coalesce: true)) { Target = 1.6 },
        ];

        Work Buying(string prefix, bool coalesce)
        {
            var heroes = shop.Open(bench.Open(prefix, coalesce));
            return tally.Buying(prefix, (id, item) => heroes.TryUpdateAsync(id, shop.Purchase(item)));
        }
    }

    private static async Task<Contender> PeerAsync(Bench bench, Tally tally)
    {
        var scripts = await HeroScripts.LoadAsync(bench);
        return new(Peer, tally.Buying("p:", (id, item) => scripts.BuyAsync($"p:{tally.Name}:{id}", item)));
    }

    private static async Task CraftAsync(Bench bench)
    {
        var tally = await Tally.StartAsync(bench, store => new VeteranRepository(store), ids: 10_000);
        var scripts = await HeroScripts.LoadAsync(bench);
        await bench.CompareAsync(
            "Craft with three random items, 1,046 bytes",
            Calls,
            [
                new("", Crafting("a:", coalesce: false)),
                new("`Coalesce`", Crafting("b:", coalesce: true)) { Target = 1.15 },
            ],
            new Contender(
                "a script that takes the offsets",
                tally.Crafting("p:", (id, recipe) => scripts.CraftAsync($"p:veteran:{id}", recipe))
            )
        );

        Work Crafting(string prefix, bool coalesce)
        {
            var veterans = new VeteranRepository(bench.Open(prefix, coalesce));
            return tally.Crafting(prefix, async (id, recipe) =>
            {
                var craft = new VeteranUpdate()
                    .IncrementItems(recipe.First, -1)
                    .IncrementItems(recipe.Second, -1)
                    .IncrementItems(recipe.Made, 1);
                return (await veterans.UpdateAsync(id, craft)).Applied;
            });
        }
    }

    private sealed record Shop<TRecord>(
        Func<BitfieldStore, BitfieldRepository<TRecord>> Open,
        Func<int, RecordUpdate<TRecord>> Purchase,
        int Ids = 10_000
    );

    /// <summary>Draws the calls, and checks each side's bytes against its own count of them.</summary>
    private sealed class Tally(Bench bench, RecordLayout layout, int ids)
    {
        private const uint StartingGold = 1_000_000_000;
        private const ushort StartingCount = 30_000;

        private readonly int _items = layout.Fields[2].Length!.Value;
        private readonly Recipe[] _recipes = Recipe.Draw(Calls, layout.Fields[2].Length!.Value);

        public string Name { get; } = layout.Name.ToLowerInvariant();

        public int Size => layout.Size;

        public static async Task<Tally> StartAsync(Bench bench, Func<BitfieldStore, BitfieldRepository> open, int ids)
        {
            await bench.FlushAsync();
            return new(bench, open(bench.Store).Layout, ids);
        }

        public Work Buying(string prefix, Func<int, int, Task<bool>> buy) =>
            Calling(
                prefix,
                i => buy(i % ids, _recipes[i].Made),
                (record, recipe, runs) =>
                {
                    var gold = BinaryPrimitives.ReadUInt32BigEndian(record);
                    BinaryPrimitives.WriteUInt32BigEndian(record, gold - (uint)(runs * HeroScripts.Price));
                    Add(record, recipe.Made, runs);
                }
            );

        public Work Crafting(string prefix, Func<int, Recipe, Task<bool>> craft) =>
            Calling(
                prefix,
                i => craft(i % ids, _recipes[i]),
                (record, recipe, runs) =>
                {
                    Add(record, recipe.First, -runs);
                    Add(record, recipe.Second, -runs);
                    Add(record, recipe.Made, runs);
                }
            );

        private static void Add(byte[] record, int item, int amount)
        {
            var count = record.AsSpan(8 + (2 * item));
            BinaryPrimitives.WriteUInt16BigEndian(
                count,
                (ushort)(BinaryPrimitives.ReadUInt16BigEndian(count) + amount)
            );
        }

        private Work Calling(string prefix, Func<int, Task<bool>> call, Action<byte[], Recipe, int> count)
        {
            return new(Bench.Concurrently(Calls, call), RunAndCheckAsync);

            async Task<bool> RunAndCheckAsync(int runs)
            {
                if (runs == 1)
                {
                    await Bench.Concurrently(ids, id => bench.Database.StringSetAsync(KeyOf(id), Start(id)))();
                }

                return await Stored.EachAsync(Calls, call)
                    && await Stored.EachAsync(ids, async id =>
                        ((byte[])(await bench.Database.StringGetAsync(KeyOf(id)))!).SequenceEqual(Expected(id, runs))
                    );
            }

            string KeyOf(int id) => $"{prefix}{Name}:{id}";

            byte[] Expected(int id, int runs)
            {
                var record = Start(id);
                for (var i = id; i < Calls; i += ids)
                {
                    count(record, _recipes[i], runs);
                }

                return record;
            }
        }

        // Lua keeps one copy of equal strings, so each record must differ, as real ones do.
        private byte[] Start(int id)
        {
            var record = new byte[Size];
            BinaryPrimitives.WriteUInt32BigEndian(record, StartingGold);
            BinaryPrimitives.WriteInt32BigEndian(record.AsSpan(4), id);
            for (var item = 0; item < _items; item++)
            {
                Add(record, item, StartingCount);
            }

            return record;
        }
    }
}
