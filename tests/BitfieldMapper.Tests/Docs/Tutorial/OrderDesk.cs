// begin-snippet: tutorial-order-desk
using BitfieldMapper;

namespace PotionShop;

public class OrderDesk(PlayerRepository players)
{
    private static readonly TimeSpan KeepFor = TimeSpan.FromDays(1);

    public async Task<UpdateResult<Player>> BuyPotionAsync(long playerId, string orderId)
    {
        for (var attempt = 1; ; attempt++)
        {
            try
            {
                return await players.UpdateOnceAsync(playerId, Shop.OnePotion(), orderId, KeepFor);
            }
            catch (BitfieldConnectionException) when (attempt < 3)
            {
                await Task.Delay(TimeSpan.FromMilliseconds(100));
            }
        }
    }
}
// end-snippet
