using BitfieldMapper;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using StackExchange.Redis;

var builder = Host.CreateEmptyApplicationBuilder(new() { Args = args });
using var redis = await ConnectionMultiplexer.ConnectAsync(builder.Configuration["redis"]!);
builder.Services.AddSingleton<IConnectionMultiplexer>(redis);
builder.Services.AddSingleton(new TaskCompletionSource<BitfieldChange>());
builder
    .Services.AddBitfieldMapper()
    .AddRepository<PlayerStatsRepository>()
    .AddRepository<WalletRepository>()
    .AddJournalFollower<TaskCompletionSource<BitfieldChange>>("finance", (seen, changes, _) =>
        Task.FromResult(seen.TrySetResult(changes[0]))
    )
    .AddJournalTrim(olderThan: TimeSpan.FromDays(7));
builder.Services.AddKeyedSingleton<IConnectionMultiplexer>("eu", redis);
builder
    .Services.AddKeyedBitfieldMapper("eu", options => options.KeyPrefix = "eu:")
    .AddRepository<ScoreRepository>()
    .AddRepository<SquireRepository>()
    .AddSource<Squire, Squires>()
    .AddRanking<ScoreRepository, uint>("points", TimeSpan.FromHours(1), (scores, token) =>
        scores.Points.RankAllAsync(cancellationToken: token)
    );

using var host = builder.Build();
await host.Services.GetRequiredKeyedService<ScoreRepository>("eu").Points.SetAsync(7, 10);
await host.StartAsync();
await host.Services.GetRequiredService<PlayerStatsRepository>().Gold.IncrementAsync(1, 5);
await host.Services.GetRequiredService<WalletRepository>().Gems.SetAsync(1, 500);

using var limiter = new HeroRepository(host.Services.GetRequiredService<BitfieldStore>(), season: 1)
    .Stamina.With(new(max: 1, every: TimeSpan.FromHours(1)))
    .CreateRateLimiter("ann");
using var first = await limiter.AcquireAsync();
using var second = await limiter.AcquireAsync();
var limited = first.IsAcquired && !second.IsAcquired;

var followed = await host
    .Services.GetRequiredService<TaskCompletionSource<BitfieldChange>>()
    .Task.WaitAsync(TimeSpan.FromSeconds(30));
var ranking = await host.Services.GetRequiredKeyedService<LiveRanking<uint>>("points").GetAsync();
var stored = await redis
    .GetDatabase()
    .KeyExistsAsync(["hosted:player:1:stats", "hosted:bitfield:layout:player:*:stats", "eu:scores:0"]);
await host.Services.GetRequiredKeyedService<SquireRepository>("eu").Gold.IncrementAsync(1, 5);
await host.StopAsync();
Console.WriteLine($"The host wrote {stored} of 3 keys, and ranked {ranking.Count} of 1 records.");
return stored == 3 && ranking.RankOf(7) == 1 && followed.After == 500 && limited && Squires.Row.Gold == 105 ? 0 : 1;

[BitfieldRecord("squire:{id}", UnloadAfterSeconds = 60)]
public record Squire([Bits("u63", 0), Revision] long Revision, [Bits("u16", 64)] int Gold);

public sealed class Squires : IBitfieldSource<Squire>
{
    public static Squire Row { get; private set; } = new(0, 100);

    public async Task<IReadOnlyDictionary<RecordId, Squire>> LoadAsync(
        IReadOnlyList<RecordId> ids,
        CancellationToken token
    ) => new Dictionary<RecordId, Squire> { [1] = Row };

    public async Task SaveAsync(IReadOnlyDictionary<RecordId, Squire> records, CancellationToken token) =>
        Row = records[1];
}
