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
    await using var redis = args is [_, var server]
        ? await ConnectionMultiplexer.ConnectAsync(server)
        : null;
    BitfieldStore store = redis is null
        ? new InMemoryBitfieldStore()
        : new RedisBitfieldStore(redis.GetDatabase());

    // The prefix keeps the sample away from any real player on that server.
    await PlayAsync(new PlayerStatsRepository(store.WithKeyPrefix("sample:")));
    return 0;
}
catch (Exception error) when (error is RedisException or BitfieldException or ArgumentException)
{
    Console.Error.WriteLine(error.Message);
    return 1;
}

static async Task PlayAsync(PlayerStatsRepository players)
{
    const int player = 1;
    await players.EnsureLayoutAsync();
    await players.DeleteAsync(player);

    await players.RegisterAsync(player);
    await ShowAsync("A new player");
    await ShowAsync("Loot 50 gold", await players.LootAsync(player, 50));
    await ShowAsync("Buy a potion for 999", await players.BuyPotionAsync(player, 999));
    await ShowAsync("Buy another", await players.BuyPotionAsync(player, 999));
    await ShowAsync("Claim the reward", await players.ClaimRewardAsync(player));
    await ShowAsync("Claim it again", await players.ClaimRewardAsync(player));

    async Task ShowAsync(string step, UpdateResult<PlayerStats>? result = null)
    {
        var stored = await players.Store.ReadAsync(players.Layout.KeyFor(player)) ?? [];
        Console.WriteLine(
            result is { Applied: false } ? $"{step}: refused by {result.RefusedBy}" : step
        );
        Console.WriteLine($"  {PlayerStatsCodec.Decode(stored)}");
        Console.WriteLine($"  {string.Join(' ', stored.Select(bits => $"{bits:b8}"))}");
    }
}
