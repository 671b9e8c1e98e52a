using BitfieldMapper;
using GameApi;
using StackExchange.Redis;

// appsettings.json is found beside the program, whatever the working directory.
var builder = WebApplication.CreateBuilder(
    new WebApplicationOptions { Args = args, ContentRootPath = AppContext.BaseDirectory }
);
builder.WebHost.UseUrls(builder.Configuration["urls"] ?? "http://127.0.0.1:5080");

// In memory, unless started with --redis <connection string>.
var redis = builder.Configuration["redis"];
if (redis is not null)
{
    builder.Services.AddSingleton<IConnectionMultiplexer>(_ => ConnectionMultiplexer.Connect(redis));
}

// The history lasts as long as the players do, unless --ledger names its file.
using var ledger = new Ledger(builder.Configuration["ledger"] ?? (redis is null ? ":memory:" : "ledger.db"));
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
    .AddRanking<PlayerRepository, uint>(LeaderboardRoutes.Name, rankEvery, LeaderboardRoutes.RankAllAsync)
    .AddJournalFollower<Ledger>("ledger", (ledger, changes, token) => ledger.AddAsync(changes, token))
    .AddJournalTrim(olderThan: TimeSpan.FromDays(7));
builder.Services.AddSingleton(GameRules.From(builder.Configuration));
builder.Services.AddRateLimiter(options => options.AddPolicy<long, ActionLimit>(ActionLimit.Name));
builder.Services.AddOpenApi(options => options.AddSchemaTransformer<RecordIdSchema>());
builder.Services.AddSingleton<TradeDesk>();
builder.Services.AddHostedService<TradeSweeper>();

var app = builder.Build();

// In this order, because the limiter throws too while Redis is down.
app.Use(ExplainErrors.InvokeAsync);
app.UseRateLimiter();

app.MapHealthChecks("/health");
app.MapOpenApi();
app.MapGet("/leaderboard", LeaderboardRoutes.GetPageAsync);

var player = app.MapGroup("/players/{id:long}");
player.MapGet("/", PlayerRoutes.GetAsync);
player.MapGet("/history", HistoryRoutes.GetPageAsync);
player.MapGet("/rank", LeaderboardRoutes.GetRankAsync).Produces<FieldRankingRow<uint>>();
player.MapGet("/trades/{*key}", TradeRoutes.GetAsync).Produces<TradeView>();

var actions = player
    .MapGroup("/")
    .RequireRateLimiting(ActionLimit.Name)
    .ProducesProblem(StatusCodes.Status409Conflict)
    .ProducesProblem(StatusCodes.Status429TooManyRequests);
actions.MapPost("/potions", PlayerRoutes.BuyPotionsAsync).Produces<PlayerView>();
actions.MapPost("/battles", PlayerRoutes.BattleAsync).Produces<PlayerView>();
actions.MapPost("/quests", PlayerRoutes.FinishQuestAsync).Produces<PlayerView>();
actions.MapPost("/trades", TradeRoutes.BuyAsync).Produces<TradeView>();

app.Run();
