// Starts as one build of a game and plays a turn. It prints the hero's gold and last item, or why
// it may not start. Released.cs or Current.cs supplies the builds.
// Usage: <server> <build>

using BitfieldMapper;
using StackExchange.Redis;

using var redis = await ConnectionMultiplexer.ConnectAsync(args[0]);
try
{
    await Builds.PlayAsync(args[1], new RedisBitfieldStore(redis.GetDatabase()));
}
catch (BitfieldLayoutException error)
{
    Console.WriteLine($"Refused: {error.Message}");
}

internal static partial class Builds
{
    private static async Task PlayAsync<THero, TGold>(
        BitfieldRepository<THero> heroes,
        NumberField<THero, TGold> gold,
        NumberArrayField<THero, byte> items
    )
        where TGold : struct
    {
        await heroes.EnsureLayoutAsync();

        // Writing the whole record must leave alone the bits that only other builds know.
        await heroes.SetAsync(1, await heroes.GetAsync(1));
        var last = items.Layout.Length!.Value - 1;
        var earned = await gold.IncrementAsync(1, 1);
        var found = await items.IncrementAsync(1, last, 1);
        Console.WriteLine($"Gold {earned}, Items[{last}] {found}.");
    }
}
