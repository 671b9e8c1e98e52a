using Microsoft.EntityFrameworkCore;

namespace SqlPlayers;

public sealed class GameContext(DbContextOptions<GameContext> options) : DbContext(options)
{
    public DbSet<PlayerRow> Players => Set<PlayerRow>();
}

/// <summary>The game may change the name here at any time. The other columns belong to <see cref="PlayerSource"/>.</summary>
public sealed class PlayerRow
{
    public long Id { get; init; }

    public required string Name { get; set; }

    public long Revision { get; init; }

    public long Gold { get; init; }

    public long Kills { get; init; }

    public int Potions { get; init; }
}
