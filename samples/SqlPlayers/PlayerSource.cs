using BitfieldMapper;
using Microsoft.EntityFrameworkCore;

namespace SqlPlayers;

public sealed class PlayerSource(GameContext game) : IBitfieldSource<Player>
{
    public async Task<IReadOnlyDictionary<RecordId, Player>> LoadAsync(
        IReadOnlyList<RecordId> ids,
        CancellationToken token
    )
    {
        var numbers = ids.Select(id => (long)id).ToList();
        return await game
            .Players.AsNoTracking()
            .Where(row => numbers.Contains(row.Id))
            .ToDictionaryAsync(
                row => (RecordId)row.Id,
                row => new Player(row.Revision, row.Gold, row.Kills, row.Potions),
                token
            );
    }

    // The database compares the revision as it writes. Change tracking would compare one that it read earlier.
    public async Task SaveAsync(IReadOnlyDictionary<RecordId, Player> records, CancellationToken token)
    {
        await using var transaction = await game.Database.BeginTransactionAsync(token);
        foreach (var (id, player) in records)
        {
            var number = (long)id;
            await game
                .Players.Where(row => row.Id == number && row.Revision <= player.Revision)
                .ExecuteUpdateAsync(
                    set =>
                        set.SetProperty(row => row.Revision, player.Revision)
                            .SetProperty(row => row.Gold, player.Gold)
                            .SetProperty(row => row.Kills, player.Kills)
                            .SetProperty(row => row.Potions, player.Potions),
                    token
                );
        }

        await transaction.CommitAsync(token);
    }
}
