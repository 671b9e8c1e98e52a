// Runs as one stage of a move, and carries out the jobs on its input until that ends.
// Usage: <stage> <connection string> <whether to coalesce>
// Or, to follow the journal: relay <connection string>
// Or, for heroes in PostgreSQL: keeper <connection string> <PostgreSQL's> <whether to coalesce>

using System.Text.Json;
using BitfieldMapper;
using BitfieldMapper.Stages;
using BitfieldMapper.Stages.Sourced;
using StackExchange.Redis;

await using var redis = await ConnectionMultiplexer.ConnectAsync(args[1], options =>
{
    // A connection string cannot hold these, and they keep each fault short.
    options.HeartbeatInterval = TimeSpan.FromMilliseconds(100);
    options.ReconnectRetryPolicy = new LinearRetry(100);
});
if (args[0] == Relay.Name)
{
    await Relay.RunAsync(new RedisBitfieldStore(redis.GetDatabase()));
    return 0;
}

if (args[0] == Keeper.Name)
{
    await Keeper.RunAsync(redis, args[2], bool.Parse(args[3]));
    return 0;
}

Func<BitfieldStore, Realm> open = Enum.Parse<Stage>(args[0]) switch
{
    Stage.Today => BitfieldMapper.Stages.Today.Build.Open,
    Stage.Deploy1 => BitfieldMapper.Stages.Deploy1.Build.Open,
    Stage.Deploy2 => BitfieldMapper.Stages.Deploy2.Build.Open,
    _ => BitfieldMapper.Stages.Deploy3.Build.Open,
};
var store = new RedisBitfieldStore(redis.GetDatabase(), new() { Coalesce = bool.Parse(args[2]) });
var realms = Enumerable
    .Range(0, Purse.Realms)
    .Select(realm => open(store.WithKeyPrefix(Purse.PrefixOf(realm))))
    .ToArray();
try
{
    foreach (var realm in realms)
    {
        await EnsureLayoutAsync(realm.Keyed.Repository);
        await EnsureLayoutAsync(realm.Packed.Repository);
    }
}
catch (BitfieldLayoutException error)
{
    Console.Error.WriteLine(error.Message);
    return 1;
}

Send(new(Number: 0));
while (Console.ReadLine() is { } line)
{
    _ = Task.Run(() => AnswerAsync(JsonSerializer.Deserialize<Job>(line)!));
}

return 0;

static void Send(Answer answer) => Console.WriteLine(JsonSerializer.Serialize(answer));

// On a busy machine a call can time out without any fault.
static async Task EnsureLayoutAsync(BitfieldRepository repository)
{
    for (var attempt = 1; ; attempt++)
    {
        try
        {
            await repository.EnsureLayoutAsync();
            return;
        }
        catch (BitfieldConnectionException) when (attempt < 20) { }
    }
}

async Task AnswerAsync(Job job)
{
    try
    {
        Send(new(job.Number, await CarryOutAsync(job)));
    }
    catch (Exception error)
    {
        var cause = error is BitfieldBatchException ? error.InnerException! : error;
        Send(new(job.Number) { Error = cause.GetType().Name, Detail = error.ToString() });
    }
}

async Task<Result> CarryOutAsync(Job job)
{
    var realm = realms[job.Purse.Realm];
    var purses = realm.Holding(job.Purse);
    if (job.Kind is not (JobKind.Finish or JobKind.FinishPartly))
    {
        return await purses.PlayAsync(job, realm);
    }

    var halt = job.Kind == JobKind.FinishPartly ? new Halt(() => Send(new(job.Number))) : null;
    await purses.Repository.FinishMovesAsync(halt);
    return default;
}
