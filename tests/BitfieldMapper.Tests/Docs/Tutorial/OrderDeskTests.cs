// begin-snippet: tutorial-order-desk-tests
using BitfieldMapper;

namespace PotionShop.Tests;

public class OrderDeskTests
{
    [Theory]
    [InlineData(InMemoryFault.TimeoutBeforeWrite)]
    [InlineData(InMemoryFault.TimeoutAfterWrite)]
    public async Task An_order_that_times_out_is_paid_once(InMemoryFault fault)
    {
        var store = new InMemoryBitfieldStore();
        var players = new PlayerRepository(store);
        store.FailNextWrite(fault);

        var result = await new OrderDesk(players).BuyPotionAsync(1, "order-1");

        Assert.True(result.Applied);
        Assert.Equal(new Player(Gold: 150, Potions: 1), await players.GetAsync(1));
    }
}
// end-snippet
