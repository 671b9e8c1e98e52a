using BitfieldMapper;
using GameStats;
using StackExchange.Redis;

if (args is not ([] or ["--redis", _]))
{
    Console.Error.WriteLine("Usage: GameStats [--redis <connection string>]");
    return 2;
}

try
{
    await using var redis = args is [_, var server] ? await ConnectionMultiplexer.ConnectAsync(server) : null;
    BitfieldStore store = redis is null ? new InMemoryBitfieldStore() : new RedisBitfieldStore(redis.GetDatabase());

    // The prefix keeps the sample away from any real player on that server.
    store = store.WithKeyPrefix("sample:");
    await ShopAsync(new PlayerStatsRepository(store), player: 1);
    await FightAsync(new FighterRepository(store), player: 1);
    return 0;
}
catch (Exception error) when (error is RedisException or BitfieldException or ArgumentException)
{
    Console.Error.WriteLine(error.Message);
    return 1;
}

static async Task ShopAsync(PlayerStatsRepository players, int player)
{
    await players.EnsureLayoutAsync();
    await players.DeleteAsync(player);

    Console.WriteLine($"A new player\n  {await players.GetAsync(player)}");
    Show("Loot 50 gold", await players.LootAsync(player, 50));
    Show("Buy a potion for 999", await players.BuyPotionAsync(player, 999));
    Show("Buy another", await players.BuyPotionAsync(player, 999));
    Show("Claim the reward", await players.ClaimRewardAsync(player));
    Show("Claim it again", await players.ClaimRewardAsync(player));

    static void Show(string step, UpdateResult<PlayerStats> result)
    {
        var bytes = PlayerStatsCodec.Encode(result.After);
        Console.WriteLine(Headline(step, result));
        Console.WriteLine($"  {result.After}");
        Console.WriteLine($"  {string.Join(' ', bytes.Select(bits => $"{bits:b8}"))}");
    }
}

static async Task FightAsync(FighterRepository fighters, int player)
{
    await fighters.EnsureLayoutAsync();
    await fighters.DeleteAsync(player);

    Show("Fight for 900 points", await fighters.FightAsync(player, damage: 20, score: 900));
    Show("Fight for 400 points", await fighters.FightAsync(player, damage: 10, score: 400));
    Show("Fight a third time", await fighters.FightAsync(player, damage: 5, score: 2000));
    Show("Heal by 50", await fighters.HealAsync(player, 50));

    static void Show(string step, UpdateResult<Fighter> result)
    {
        var fighter = result.After;
        var stamina = fighter.Stamina.At(DateTimeOffset.UtcNow);
        Console.WriteLine(Headline(step, result));
        Console.WriteLine($"  Health {fighter.Health}, best score {fighter.BestScore}, stamina {stamina}");
    }
}

static string Headline<TRecord>(string step, UpdateResult<TRecord> result) =>
    result.Applied ? step : $"{step}: refused by {result.RefusedBy}";
