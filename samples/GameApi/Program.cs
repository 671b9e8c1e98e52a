using BitfieldMapper;
using GameApi;
using StackExchange.Redis;

var builder = WebApplication.CreateBuilder(args);
builder.WebHost.UseUrls(builder.Configuration["urls"] ?? "http://127.0.0.1:5080");

// In memory, unless started with --redis <connection string>.
var redis = builder.Configuration["redis"];
if (redis is not null)
{
    builder.Services.AddSingleton<IConnectionMultiplexer>(_ =>
        ConnectionMultiplexer.Connect(redis)
    );
}

// The history lasts as long as the players do, unless --ledger names its file.
using var ledger = new Ledger(
    builder.Configuration["ledger"] ?? (redis is null ? ":memory:" : "ledger.db")
);
builder.Services.AddSingleton(ledger);

var rankEvery = TimeSpan.FromSeconds(builder.Configuration.GetValue("rank-seconds", 5.0));
builder
    .Services.AddBitfieldMapper(options =>
    {
        options.InMemory = redis is null;
        options.KeyPrefix = "sample:game:";
    })
    .AddRepository<PlayerRepository>()
    .AddRepository<AllowanceRepository>()
    .AddRepository<TradeRepository>()
    .AddRanking<PlayerRepository, uint>(
        LeaderboardRoutes.Name,
        rankEvery,
        LeaderboardRoutes.RankAllAsync
    )
    .AddJournalFollower<Ledger>("ledger", (ledger, changes, token) =>
        ledger.AddAsync(changes, token)
    )
    .AddJournalTrim(olderThan: TimeSpan.FromDays(7));
builder.Services.AddSingleton<TradeDesk>();
builder.Services.AddHostedService<TradeSweeper>();

var app = builder.Build();
app.MapHealthChecks("/health");
app.MapGet("/leaderboard", LeaderboardRoutes.GetPageAsync);

var player = app.MapGroup("/players/{id:long}").AddEndpointFilter(new ExplainErrors());
player.MapGet("/", PlayerRoutes.GetAsync);
player.MapGet("/history", HistoryRoutes.GetPageAsync);
player.MapGet("/rank", LeaderboardRoutes.GetRankAsync);
player.MapGet("/trades/{*key}", TradeRoutes.GetAsync);

var actions = player.MapGroup("/").AddEndpointFilter<RouteGroupBuilder, RateLimit>();
actions.MapPost("/potions", PlayerRoutes.BuyPotionsAsync);
actions.MapPost("/battles", PlayerRoutes.BattleAsync);
actions.MapPost("/quests", PlayerRoutes.FinishQuestAsync);
actions.MapPost("/trades", TradeRoutes.BuyAsync);

app.Run();
