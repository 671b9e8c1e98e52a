// A build runs this program for its OpenAPI document, and fails if it asks for a connection.

using BitfieldMapper;
using Microsoft.AspNetCore.Builder;
using Microsoft.Extensions.DependencyInjection;
using StackExchange.Redis;

var builder = WebApplication.CreateBuilder(args);
builder.Services.AddOpenApi();
builder.Services.AddSingleton<IConnectionMultiplexer>(_ => throw new IOException("The build has connected to Redis."));
builder.Services.AddSingleton(TimeProvider.System);
builder
    .Services.AddBitfieldMapper()
    .AddRepository<PurseRepository>()
    .AddJournalFollower<TimeProvider>("finance", (_, _, _) => Task.CompletedTask)
    .AddJournalTrim(TimeSpan.FromDays(7))
    .AddRanking("gems", TimeSpan.FromMinutes(1), (PurseRepository purses, CancellationToken token) =>
        purses.Gems.RankAllAsync(cancellationToken: token)
    );

var app = builder.Build();
app.MapGet("/gems/{id}", (int id, PurseRepository purses) => purses.Gems.GetAsync(id));
await app.RunAsync();

[BitfieldRecord("purse:{id}")]
internal sealed record Purse([Bits("u32", 0), Journaled] uint Gems);
