// Plays a turn as whichever build Player.cs is now, and prints the player.
// Usage: <server>

using BitfieldMapper;
using StackExchange.Redis;

using var redis = await ConnectionMultiplexer.ConnectAsync(args[0]);
var players = new PlayerRepository(new RedisBitfieldStore(redis.GetDatabase()));
await players.EnsureLayoutAsync();
await players.TryCreateAsync(
    7,
    new Player
    {
        Balance = 20,
        WinRatio = 2.0 / 3,
        GuildId = 0,
    }
);

// Writing the whole record must leave alone the bits that only the other build knows.
await players.SetAsync(7, await players.GetAsync(7));
var turn = new PlayerUpdate()
    .SpendBalance(4.99m)
    .IncrementWallet(Currency.Gems, 5)
    .IncrementEquipmentDurability(2, 1)
    .SetAchievements(299, true)
    .IncrementPlayTime(TimeSpan.FromMinutes(9));
#if LATER
turn.IncrementPaidGems(1).SetMentorId(-4).IncrementEquipmentSockets(1, 1);
#else
turn.IncrementOldScore(987_654);
#endif

var player = (await players.UpdateAsync(7, turn)).After;
var common = $"{player.Wallet[1]} {player.Equipment[2].Durability} {player.Achievements[299]} {player.PlayTime}";
Console.Write(FormattableString.Invariant($"{player.Balance} {player.WinRatio} {player.GuildId} {common}; "));
#if LATER
Console.WriteLine($"{player.PaidGems} {player.MentorId} {player.Equipment[1].Sockets}");
#else
Console.WriteLine(player.OldScore);
#endif
