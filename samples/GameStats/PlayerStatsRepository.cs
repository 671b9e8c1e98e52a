using BitfieldMapper;

namespace GameStats;

/// <summary>The game's rules, added to the generated repository.</summary>
internal sealed partial class PlayerStatsRepository
{
    public Task<UpdateResult<PlayerStats>> LootAsync(RecordId player, int gold) =>
        UpdateAsync(player, new PlayerStatsUpdate().IncrementGold(gold).IncrementKills(1).IncrementLevel(1));

    public Task<UpdateResult<PlayerStats>> BuyPotionAsync(RecordId player, int price) =>
        UpdateAsync(player, new PlayerStatsUpdate().IncrementGold(-price).IncrementPotions(1));

    public Task<UpdateResult<PlayerStats>> ClaimRewardAsync(RecordId player) =>
        UpdateAsync(
            player,
            new PlayerStatsUpdate().RequireRewardClaimed(false).SetRewardClaimed(true).IncrementGold(100)
        );
}
