// begin-snippet: tutorial-three-purchases
using BitfieldMapper;
using PotionShop;

var shop = new Shop(new PlayerRepository(new InMemoryBitfieldStore()));

for (var i = 0; i < 3; i++)
{
    var result = await shop.BuyPotionAsync(1);
    var outcome = result.Applied ? "Bought" : $"Refused by {result.RefusedBy}";
    Console.WriteLine($"{outcome}: {result.After}");
}
// end-snippet
