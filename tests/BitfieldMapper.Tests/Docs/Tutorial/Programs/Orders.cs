// begin-snippet: tutorial-orders
using BitfieldMapper;
using PotionShop;
using StackExchange.Redis;

using var redis = await ConnectionMultiplexer.ConnectAsync(args[0]);
var store = new RedisBitfieldStore(redis.GetDatabase());
await store.VerifyServerAsync();
var desk = new OrderDesk(new PlayerRepository(store));

foreach (var orderId in new[] { "order-1", "order-1", "order-2" })
{
    var result = await desk.BuyPotionAsync(2, orderId);
    Console.WriteLine($"{orderId}: {result.After}");
}
// end-snippet
