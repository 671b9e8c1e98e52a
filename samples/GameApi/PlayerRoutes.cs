using BitfieldMapper;
using Microsoft.AspNetCore.Mvc;

namespace GameApi;

/// <summary>
/// Each action is one all-or-nothing update, so none needs a lock or a retry loop.
/// </summary>
internal static class PlayerRoutes
{
    private const int PotionPrice = 100;
    private const int BattleStamina = 10;
    private const int QuestReward = 50;

    public static async Task<PlayerView> GetAsync(long id, PlayerRepository players) =>
        PlayerView.Of(await players.GetAsync(id));

    /// <summary>A repeat with the same key gets the first answer, and pays nothing more.</summary>
    public static async Task<IResult> BuyPotionsAsync(
        long id,
        [FromHeader(Name = "Idempotency-Key")] string key,
        PlayerRepository players,
        byte count = 1
    )
    {
        var purchase = new PlayerUpdate()
            .IncrementGold(-PotionPrice * count)
            .IncrementPotions(count)
            .WithNote($"shop:potions:{count}");

        // The prefix keeps a client's key from naming a step of a trade.
        return Respond(
            await players.UpdateOnceAsync(id, purchase, $"shop:{key}", TimeSpan.FromDays(1))
        );
    }

    public static async Task<IResult> BattleAsync(long id, uint score, PlayerRepository players)
    {
        var battle = new PlayerUpdate().SpendStamina(BattleStamina).RaiseBestScore(score);
        return Respond(await players.UpdateAsync(id, battle));
    }

    /// <summary>
    /// The day's fourth quest does not fit its count, which refuses the reward too.
    /// </summary>
    public static async Task<IResult> FinishQuestAsync(long id, PlayerRepository players)
    {
        var quest = new PlayerUpdate()
            .IncrementQuests(1)
            .IncrementGold(QuestReward)
            .WithNote("quest");
        return Respond(await players.UpdateAsync(id, quest));
    }

    private static IResult Respond(UpdateResult<Player> result) =>
        result.Applied
            ? Results.Ok(PlayerView.Of(result.After))
            : Results.Problem(
                $"Refused by {result.RefusedBy}.",
                statusCode: StatusCodes.Status409Conflict
            );
}
