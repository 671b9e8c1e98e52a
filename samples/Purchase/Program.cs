// begin-snippet: readme-purchase
using BitfieldMapper;
using StackExchange.Redis;

using var redis = await ConnectionMultiplexer.ConnectAsync(args is [var host] ? host : "localhost");
var players = new PlayerRepository(new RedisBitfieldStore(redis.GetDatabase()));
await players.SetAsync(1, new Player(Gold: 30, Kills: 5, Potions: 0));

var purchase = new PlayerUpdate().SpendGold(100).IncrementPotions(1);
var result = await players.UpdateAsync(1, purchase);
Console.WriteLine(result.RefusedBy); // Gold
Console.WriteLine(result.After); // Player { Gold = 30, Kills = 5, Potions = 0 }

[BitfieldRecord("demo:{id}", Overflow = Overflow.Fail)]
internal sealed record Player(
    [Bits("u32", "#0")] uint Gold,
    [Bits("u32", "#1")] uint Kills,
    [Bits("u8", 64)] byte Potions
);
// end-snippet
