using Activity;
using BitfieldMapper;
using Spectre.Console;
using StackExchange.Redis;

if (args is not ([] or ["--redis", _]))
{
    Console.Error.WriteLine("Usage: Activity [--redis <connection string>]");
    return 2;
}

try
{
    await using var redis = args is [_, var server] ? await ConnectionMultiplexer.ConnectAsync(server) : null;
    BitfieldStore store = redis is null ? new InMemoryBitfieldStore() : new RedisBitfieldStore(redis.GetDatabase());
    await RunAsync(store.WithKeyPrefix("sample:"));
    return 0;
}
catch (Exception error) when (error is RedisException or BitfieldException or ArgumentException)
{
    Console.Error.WriteLine(error.Message);
    return 1;
}

static async Task RunAsync(BitfieldStore store)
{
    const int users = 100_000,
        days = 365;
    var first = new DateOnly(2026, 1, 1);
    var population = new Population(users, days);
    var log = new ActivityLog(store, "active");
    var signIns = new DayCalendar(store, "signin:{id}");

    await AnsiConsole
        .Progress()
        .StartAsync(async progress =>
        {
            var bar = progress.AddTask($"A year of {users:N0} users", maxValue: days);
            for (var day = 0; day < days; day++, bar.Increment(1))
            {
                var active = population.ActiveOn(day);
                await log.RecordManyAsync(active, first.AddDays(day));
                if (active.Contains(Population.Regular))
                {
                    await signIns.MarkAsync(Population.Regular, first.AddDays(day));
                }
            }
        });

    await Report.SignInsAsync(signIns, Population.Regular, first.Year);
    await Report.RetentionAsync(log, firstMonday: new(2026, 9, 7));
}
