// Written against release 1.2.0. Never edit this folder: if it fails, the library has broken a user.
using BitfieldMapper;
using Game;
using StackExchange.Redis;

using var redis = await ConnectionMultiplexer.ConnectAsync(args[0]);
var database = redis.GetDatabase();
var clock = new Clock();

(string Name, BitfieldStore Root)[] stores =
[
    ("plain", new RedisBitfieldStore(database, new() { TimeProvider = clock })),
    ("coalesced", new RedisBitfieldStore(database, new() { Coalesce = true, TimeProvider = clock })),
    ("memory", new InMemoryBitfieldStore(clock)),
];
Func<BitfieldStore, Task>[] parts =
[
    store => Counts.RatesAsync(store, clock),
    store => Counts.SchedulesAsync(store, clock),
    store => Counts.ValuesAsync(store, clock),
    store => Hosted.RateLimiterAsync(store, clock),
    Journal.HistoryAsync,
    Journal.ReplaysAsync,
    Journal.UnlessDoneAsync,
    AllRecords.MovesAsync,
    AllRecords.SweepsAsync,
    AllRecords.TiesAsync,
    Names.TypesAsync,
    Names.MethodsAsync,
];

foreach (var (name, root) in stores)
{
    // A store sends a call that it has seen before as another script, and then by its hash.
    for (var round = 0; round < 3; round++)
    {
        foreach (var (number, part) in parts.Index())
        {
            clock.Now = Clock.Start;
            await part(root.WithKeyPrefix($"{name}:{round}:{number}:"));
        }
    }
}

// These wait for polls, so they run only once, and side by side.
var frozen = new FrozenClock();
var frozenRedis = new RedisBitfieldStore(database, new() { KeyPrefix = "frozen:", TimeProvider = frozen });
var serverNow = await redis.GetServers()[0].TimeAsync();
await Task.WhenAll(
    Journal.FollowAsync(new InMemoryBitfieldStore(frozen), serverNow: Clock.Start),
    Journal.FollowAsync(frozenRedis, serverNow),
    Journal.UpkeepAsync(new RedisBitfieldStore(database, new() { KeyPrefix = "upkeep:" })),
    Hosted.JournalAsync(redis),
    Hosted.SeasonAsync(redis)
);

await Hosted.OutageAsync();
await Hosted.StallAsync(redis);
await Journal.ChangesAsync();
Counts.Rules();
AllRecords.Layouts();
Console.WriteLine($"The program written against 1.2 ran on {typeof(RecordId).Assembly.GetName().Version}.");
