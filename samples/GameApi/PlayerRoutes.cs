using BitfieldMapper;
using Microsoft.AspNetCore.Mvc;

namespace GameApi;

/// <summary>Each action is one all-or-nothing update, so none needs a lock or a retry loop.</summary>
internal static class PlayerRoutes
{
    private const int PotionPrice = 100;
    private const int QuestReward = 50;

    public static async Task<PlayerView> GetAsync(long id, PlayerRepository players, GameRules rules) =>
        PlayerView.Of(await players.GetAsync(id), rules);

    /// <summary>A repeat with the same key gets the first answer, and pays nothing more.</summary>
    public static async Task<IResult> BuyPotionsAsync(
        long id,
        [FromHeader(Name = "Idempotency-Key")] string key,
        PlayerRepository players,
        GameRules rules,
        byte count = 1
    )
    {
        var purchase = new PlayerUpdate()
            .IncrementGold(-PotionPrice * count)
            .IncrementPotions(count)
            .WithNote($"shop:potions:{count}");

        // The prefix keeps a client's key from naming a step of a trade.
        return Respond(await players.UpdateOnceAsync(id, purchase, $"shop:{key}", TimeSpan.FromDays(1)), rules);
    }

    public static async Task<IResult> BattleAsync(long id, uint score, PlayerRepository players, GameRules rules)
    {
        var battle = new PlayerUpdate().SpendStamina(GameRules.BattleStamina, rules.Stamina).RaiseBestScore(score);
        return Respond(await players.UpdateAsync(id, battle), rules);
    }

    /// <summary>A quest too many does not fit its count, which refuses the reward too.</summary>
    public static async Task<IResult> FinishQuestAsync(long id, PlayerRepository players, GameRules rules)
    {
        var quest = new PlayerUpdate().IncrementQuests(1, rules.Quests).IncrementGold(QuestReward).WithNote("quest");
        return Respond(await players.UpdateAsync(id, quest), rules);
    }

    private static IResult Respond(UpdateResult<Player> result, GameRules rules) =>
        result.Applied
            ? Results.Ok(PlayerView.Of(result.After, rules))
            : Results.Problem($"Refused by {result.RefusedBy}.", statusCode: StatusCodes.Status409Conflict);
}
