// begin-snippet: tutorial-shop
using BitfieldMapper;

namespace PotionShop;

public class Shop(PlayerRepository players)
{
    public static PlayerUpdate OnePotion() =>
        new PlayerUpdate().SpendGold(100).IncrementPotions(1).RequirePotionsAtMost(5);

    public Task<UpdateResult<Player>> BuyPotionAsync(long playerId) => players.UpdateAsync(playerId, OnePotion());
}
// end-snippet
