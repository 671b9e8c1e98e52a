using BitfieldMapper;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using StackExchange.Redis;

var builder = Host.CreateEmptyApplicationBuilder(new() { Args = args });
using var redis = await ConnectionMultiplexer.ConnectAsync(builder.Configuration["redis"]!);
builder.Services.AddSingleton<IConnectionMultiplexer>(redis);
builder.Services.AddBitfieldMapper().AddRepository<PlayerStatsRepository>();

using var host = builder.Build();
await host.StartAsync();
await host.Services.GetRequiredService<PlayerStatsRepository>().Gold.IncrementAsync(1, 5);

var stored = await redis
    .GetDatabase()
    .KeyExistsAsync(["hosted:player:1:stats", "hosted:bitfield:layout:player:*:stats"]);
Console.WriteLine($"The host wrote {stored} of 2 keys.");
return stored == 2 ? 0 : 1;
