namespace GameApi;

/// <summary>What a client sees: the counts as they are now, and not as they are stored.</summary>
internal sealed record PlayerView(long Gold, long Potions, uint BestScore, long Stamina, long QuestsToday)
{
    public static PlayerView Of(Player player, GameRules rules)
    {
        var now = DateTimeOffset.UtcNow;
        return new(
            player.Gold,
            player.Potions,
            player.BestScore,
            player.Stamina.With(rules.Stamina).At(now),
            player.Quests.With(rules.Quests).At(now)
        );
    }
}
