using BitfieldMapper;

namespace GameStats;

internal sealed partial class FighterRepository
{
    /// <summary>Without the stamina, nothing happens. A low score still costs its fight.</summary>
    public Task<UpdateResult<Fighter>> FightAsync(RecordId player, int damage, uint score) =>
        UpdateAsync(player, new FighterUpdate().SpendStamina(12).IncrementHealth(-damage).RaiseBestScore(score));

    /// <summary>Health stops at its maximum.</summary>
    public Task<UpdateResult<Fighter>> HealAsync(RecordId player, int amount) =>
        UpdateAsync(player, new FighterUpdate().IncrementHealth(amount));
}
