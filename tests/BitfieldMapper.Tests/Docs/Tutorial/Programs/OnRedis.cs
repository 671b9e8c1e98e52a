// begin-snippet: tutorial-on-redis
using BitfieldMapper;
using PotionShop;
using StackExchange.Redis;

using var redis = await ConnectionMultiplexer.ConnectAsync(args[0]);
var store = new RedisBitfieldStore(redis.GetDatabase());
await store.VerifyServerAsync();
var shop = new Shop(new PlayerRepository(store));

var result = await shop.BuyPotionAsync(1);
var outcome = result.Applied ? "Bought" : $"Refused by {result.RefusedBy}";
Console.WriteLine($"{outcome}: {result.After}");
// end-snippet
