// begin-snippet: tutorial-shop-tests
using BitfieldMapper;

namespace PotionShop.Tests;

public class ShopTests
{
    private readonly PlayerRepository _players = new(new InMemoryBitfieldStore());

    [Fact]
    public async Task A_potion_costs_100_gold()
    {
        var result = await new Shop(_players).BuyPotionAsync(1);

        Assert.True(result.Applied);
        Assert.Equal(new Player(Gold: 150, Potions: 1), await _players.GetAsync(1));
    }

    [Fact]
    public async Task A_player_with_a_full_bag_pays_nothing()
    {
        await _players.SetAsync(1, new Player(Gold: 1000, Potions: 5));

        var result = await new Shop(_players).BuyPotionAsync(1);

        Assert.Equal("Potions", result.RefusedBy);
        Assert.Equal(new Player(Gold: 1000, Potions: 5), await _players.GetAsync(1));
    }
}
// end-snippet
