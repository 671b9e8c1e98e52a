// Plays one session of a player who lives in SQLite. Run it again, and the player goes on from the row.
// Options: --database <file>, by default players.db, and --redis <connection string>, by default a store in memory.

using BitfieldMapper;
using Microsoft.EntityFrameworkCore;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using SqlPlayers;
using StackExchange.Redis;

const long Ann = 1;

var builder = Host.CreateEmptyApplicationBuilder(new() { Args = args });
var (file, redis) = (builder.Configuration["database"] ?? "players.db", builder.Configuration["redis"]);
builder.Services.AddDbContext<GameContext>(options => options.UseSqlite($"Data Source={file}"));
builder.Services.AddSingleton<IConnectionMultiplexer>(_ => ConnectionMultiplexer.Connect(redis!));
builder
    .Services.AddBitfieldMapper(options => options.InMemory = redis is null)
    .AddRepository<PlayerRepository>()
    .AddSource<Player, PlayerSource>();

using var host = builder.Build();
using var scope = host.Services.CreateScope();
var game = scope.ServiceProvider.GetRequiredService<GameContext>();
if (await game.Database.EnsureCreatedAsync())
{
    // To create a player, insert the row.
    game.Players.Add(
        new()
        {
            Id = Ann,
            Name = "Ann",
            Gold = 1000,
            Kills = 500,
        }
    );
    await game.SaveChangesAsync();
}

await ShowRowAsync("Before the session");
await host.StartAsync();
var players = host.Services.GetRequiredService<PlayerRepository>();

// The first call loads the row. The others do not reach SQLite.
for (var fight = 0; fight < 3; fight++)
{
    var won = await players.UpdateAsync(Ann, new PlayerUpdate().IncrementKills(1).IncrementGold(20));
    Console.WriteLine($"  A fight: {won.After.Kills} kills, {won.After.Gold} gold");
}

var bought = await players.TryUpdateAsync(Ann, new PlayerUpdate().SpendGold(100).IncrementPotions(1));
Console.WriteLine(bought ? "  A potion for 100 gold" : "  No gold for a potion");
Console.WriteLine($"  Player 2 exists: {await players.ExistsAsync(2)}");

// The host saves every five seconds, and once more now.
await host.StopAsync();
await ShowRowAsync("After the session");

async Task ShowRowAsync(string when)
{
    var row = await game.Players.AsNoTracking().SingleAsync(row => row.Id == Ann);
    Console.WriteLine(
        $"{when}, SQLite has {row.Name} with kills {row.Kills}, gold {row.Gold} and potions {row.Potions}."
    );
}
