namespace BitfieldMapper.Benchmarks;

/// <summary>A day's mix of calls on heroes, a few of whom are far busier than the rest.</summary>
internal static class DayBenchmarks
{
    private const int Ids = 10_000;
    private const int Calls = 20_000;
    private const uint StartingMoney = 1_000_000_000;
    private const ushort StartingCount = 30_000;

    private static readonly TimeSpan ReceiptLife = TimeSpan.FromSeconds(1);
    private static readonly Call[] Day = Draw();

    private static long _orders;

    private enum Kind
    {
        Read,
        Purchase,
        Crafting,
        Achievement,
        Fight,
        PurchaseOnce,
        PurchaseForGems,
    }

    public static async Task RunAsync(Bench bench)
    {
        await CompareAsync(bench, "A day's mix", coalescedTarget: 1.2);

        await using var cluster = await RedisCluster.StartAsync();
        await using var redis = await cluster.Nodes[0].ConnectAsync("asyncTimeout=120000");
        await CompareAsync(new(cluster.Nodes[0], redis), "A day's mix on a cluster", coalescedTarget: 0.9);
    }

    private static async Task CompareAsync(Bench bench, string work, double coalescedTarget)
    {
        var scripts = await HeroScripts.LoadAsync(bench);
        var isCluster = bench.Redis.GetServers().Length > 1;
        var plain = new HeroRepository(bench.Store);
        var coalescing = new HeroRepository(bench.Coalescing);
        await bench.CompareAsync(
            work,
            Calls,
            [
                new("", await PlayingAsync(plain, call => PlayAsync(plain, call))) { Target = 0.9 },
                new("`Coalesce`", await PlayingAsync(coalescing, call => PlayAsync(coalescing, call)))
                {
                    Target = coalescedTarget,
                },
            ],
            new Contender(
                "a script for each kind of call",
                await PlayingAsync(new(bench.Peers), call => PlayByHandAsync(scripts, call, isCluster))
            )
        );
    }

    /// <summary>Returns false for a refusal, or a read of the wrong hero.</summary>
    private static async Task<bool> PlayAsync(HeroRepository heroes, Call call)
    {
        var (kind, id, recipe) = call;
        switch (kind)
        {
            case Kind.Read:
                return (await heroes.GetAsync(id)).Xp >= XpAtStart(id);
            case Kind.Purchase:
                return await heroes.UpdateAsync(id, Purchase()) is { Applied: true, After.Gold: < StartingMoney };
            case Kind.Crafting:
                var craft = new HeroUpdate()
                    .IncrementItems(recipe.First, -1)
                    .IncrementItems(recipe.Second, -1)
                    .IncrementItems(recipe.Made, 1);
                return await heroes.TryUpdateAsync(id, craft);
            case Kind.Achievement:
                var achieve = new HeroUpdate()
                    .RequireAchievements(call.Achievement, false)
                    .SetAchievements(call.Achievement, true)
                    .IncrementXp(HeroScripts.AchievementXp);
                return await heroes.TryUpdateAsync(id, achieve);
            case Kind.Fight:
                return await heroes.TryUpdateAsync(id, new HeroUpdate().SpendStamina(1).IncrementXp(1));
            case Kind.PurchaseOnce:
                return (await heroes.UpdateOnceAsync(id, Purchase(), $"{NextOrder()}", ReceiptLife)).Applied;
            default:
                var forGems = new HeroUpdate()
                    .IncrementGems(-HeroScripts.Price)
                    .IncrementItems(recipe.Made, 1)
                    .WithNote(JournalBenchmarks.Note);
                return (await heroes.UpdateAsync(id, forGems)).Applied;
        }

        HeroUpdate Purchase() => new HeroUpdate().IncrementGold(-HeroScripts.Price).IncrementItems(recipe.Made, 1);
    }

    private static async Task<bool> PlayByHandAsync(HeroScripts scripts, Call call, bool isCluster)
    {
        var (kind, id, recipe) = call;
        var key = $"p:hero:{id}";
        return kind switch
        {
            Kind.Read => (await scripts.ReadAsync(key)).Xp >= XpAtStart(id),
            Kind.Purchase => await scripts.BuyAsync(key, recipe.Made),
            Kind.Crafting => await scripts.CraftAsync(key, recipe),
            Kind.Achievement => await scripts.AchieveAsync(key, call.Achievement),
            Kind.Fight => await scripts.FightAsync(key),
            Kind.PurchaseOnce => await scripts.BuyOnceAsync(key, recipe.Made, NextOrder(), ReceiptLife),
            _ => await scripts.BuyForGemsAsync(
                key,
                recipe.Made,
                ledger: isCluster ? $"{{{key}}}:ledger" : "p:ledger",
                JournalBenchmarks.Note
            ),
        };
    }

    private static long NextOrder() => Interlocked.Increment(ref _orders);

    private static uint XpAtStart(int id) => (uint)id * 1000;

    private static async Task<Work> PlayingAsync(HeroRepository heroes, Func<Call, Task<bool>> play)
    {
        await heroes.SetManyAsync(Enumerable.Range(0, Ids).Select(id => (id, HeroAfter(id, [], runs: 0))));
        var callsOf = Day.ToLookup(call => call.Id);
        return new(
            Bench.Concurrently(Calls, i => play(Day[i])),
            async runs =>
                // An achievement is refused once it has been earned.
                await Stored.EachAsync(Calls, async i => await play(Day[i]) || Day[i].Kind == Kind.Achievement)
                && await Stored.EachAsync(Ids, async id => IsRight(await heroes.GetAsync(id), id, callsOf[id], runs))
        );
    }

    private static bool IsRight(Hero stored, int id, IEnumerable<Call> calls, int runs)
    {
        var expected = HeroAfter(id, calls, runs);
        var spent = runs * calls.Count(call => call.Kind == Kind.Fight);

        // A slow run may last long enough for one refill.
        var refilled = stored.Stamina.At(DateTimeOffset.UtcNow) - (Hero.MaxStamina - spent);
        return refilled is 0 or 1
            && HeroCodec.Encode(stored with { Stamina = default }).SequenceEqual(HeroCodec.Encode(expected));
    }

    /// <summary>With full stamina.</summary>
    private static Hero HeroAfter(int id, IEnumerable<Call> calls, int runs)
    {
        var items = Enumerable.Repeat(StartingCount, Hero.ItemCount).ToArray();
        var achievements = new bool[Hero.AchievementCount];
        foreach (var call in calls)
        {
            achievements[call.Achievement] |= call.Kind == Kind.Achievement;
            if (call.Kind is not (Kind.Read or Kind.Achievement or Kind.Fight))
            {
                items[call.Recipe.Made] += (ushort)runs;
            }

            if (call.Kind == Kind.Crafting)
            {
                items[call.Recipe.First] -= (ushort)runs;
                items[call.Recipe.Second] -= (ushort)runs;
            }
        }

        return new(
            StartingMoney - (HeroScripts.Price * (Made(Kind.Purchase) + Made(Kind.PurchaseOnce))),
            XpAtStart(id) + Made(Kind.Fight) + (uint)(HeroScripts.AchievementXp * achievements.Count(true)),
            items,
            StartingMoney - (HeroScripts.Price * Made(Kind.PurchaseForGems)),
            Stamina: default,
            achievements
        );

        uint Made(Kind kind) => (uint)(runs * calls.Count(call => call.Kind == kind));
    }

    private static Call[] Draw()
    {
        (Kind Kind, int Percent)[] shares =
        [
            (Kind.Read, 30),
            (Kind.Purchase, 20),
            (Kind.Crafting, 10),
            (Kind.Achievement, 10),
            (Kind.Fight, 20),
            (Kind.PurchaseOnce, 5),
            (Kind.PurchaseForGems, 5),
        ];
        Kind[] kinds = [.. shares.SelectMany(share => Enumerable.Repeat(share.Kind, share.Percent))];
        var random = new Random(2);

        // The busiest hero makes 5% of the calls, the busiest hundred 22%, and the busiest thousand 46%.
        return Array.ConvertAll(Recipe.Draw(Calls, Hero.ItemCount), recipe => new Call(
            kinds[random.Next(kinds.Length)],
            (int)(Ids * Math.Pow(random.NextDouble(), 3)),
            recipe
        ));
    }

    private readonly record struct Call(Kind Kind, int Id, Recipe Recipe)
    {
        public int Achievement => Recipe.First % Hero.AchievementCount;
    }
}
