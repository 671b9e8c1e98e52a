// begin-snippet: tutorial-in-memory
using BitfieldMapper;
using PotionShop;

var players = new PlayerRepository(new InMemoryBitfieldStore());
Console.WriteLine(await players.GetAsync(1));

await players.Gold.IncrementAsync(1, 50);
Console.WriteLine(await players.GetAsync(1));
// end-snippet
