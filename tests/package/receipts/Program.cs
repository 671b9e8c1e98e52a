// Makes exactly-once calls on a large record, and prints their results. It is compiled against release 1.2
// and against today's package, and each must replay what the other has stored.
// Usage: <server>

using BitfieldMapper;
using StackExchange.Redis;

using var redis = await ConnectionMultiplexer.ConnectAsync(args[0]);
var store = new RedisBitfieldStore(redis.GetDatabase());
var heroes = new HeroRepository(store);
var knights = new KnightRepository(store);
var hour = TimeSpan.FromHours(1);

// The first call of each kind runs in plan.lua, and later ones in its shape's script. The last two are refused.
for (var order = 0; order < 6; order++)
{
    var item = order * 99;
    var buy = new HeroUpdate().IncrementGold(-25).IncrementItems(item, 1).IncrementItems(item, 2);
    var earn = new KnightUpdate().IncrementGems(-25).IncrementItems(item, 1);
    var trade = store.CreateTransaction().Update(heroes, 2, buy).Update(knights, 2, earn);

    // The hero's receipt is of the short form, and the knight's of the long one.
    var bought = await heroes.UpdateOnceAsync(1, buy, $"buy-{order}", hour);
    Show(bought.Replayed, $"{bought.RefusedBy} {bought.Before.Gold} {bought.After.Gold} {bought.After.Items[item]}");
    var earned = await knights.UpdateOnceAsync(1, earn, $"earn-{order}", hour);
    Show(earned.Replayed, $"{earned.RefusedBy} {earned.Before.Gems} {earned.After.Gems} {earned.After.Items[item]}");
    var traded = await trade.ExecuteOnceAsync($"trade-{order}", hour);
    Show(traded.Replayed, $"{traded.RefusedBy} {traded.Get<Hero>(0).After.Gold} {traded.Get<Knight>(1).After.Gems}");
    var gift = store
        .CreateTransaction()
        .Update(heroes, 3, new HeroUpdate().IncrementItems(item, 1))
        .WithNote($"gift {order}");
    var given = await gift.ExecuteUnlessDoneAsync($"gift-{order}", hour);
    Show(given.Replayed, $"{given.Applied} {given.Note}");
}

static void Show(bool replayed, string result) => Console.WriteLine($"{(replayed ? "replayed" : "first")} {result}");

[BitfieldRecord("hero:{id}", Overflow = Overflow.Fail)]
public record Hero([Bits("u32", 0, Initial = 100)] uint Gold, [Bits("u13", 35, Length = 640)] ushort[] Items);

[BitfieldRecord("knight:{id}", Overflow = Overflow.Fail)]
public record Knight(
    [Bits("u32", 0, Initial = 100, Max = 1000), Journaled] uint Gems,
    [Bits("u16", 32, Length = 500)] ushort[] Items
);
