using BitfieldMapper;
using GameApi;
using Microsoft.AspNetCore.Mvc;
using StackExchange.Redis;

const int PotionPrice = 100;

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

builder
    .Services.AddBitfieldMapper(options => options.InMemory = redis is null)
    .AddRepository<PlayerRepository>();

var app = builder.Build();
app.MapHealthChecks("/health");

var routes = app.MapGroup("/players/{id:long}").AddEndpointFilter(ExplainErrorsAsync);
routes.MapGet("/", (long id, PlayerRepository players) => players.GetAsync(id));

routes.MapPost("/loot", async (long id, ushort gold, PlayerRepository players) =>
    Respond(await players.UpdateAsync(id, new PlayerUpdate().IncrementGold(gold).IncrementKills(1)))
);

routes.MapPost(
    "/potions",
    async (
        long id,
        [FromHeader(Name = "Idempotency-Key")] string key,
        PlayerRepository players,
        byte count = 1
    ) =>
    {
        var purchase = new PlayerUpdate()
            .IncrementGold(-PotionPrice * count)
            .IncrementPotions(count);
        return Respond(await players.UpdateOnceAsync(id, purchase, key, TimeSpan.FromHours(24)));
    }
);

app.Run();

static IResult Respond(UpdateResult<Player> result) =>
    result.Applied
        ? Results.Ok(result.After)
        : Results.Problem(
            $"Refused by {result.RefusedBy}.",
            statusCode: StatusCodes.Status409Conflict
        );

static async ValueTask<object?> ExplainErrorsAsync(
    EndpointFilterInvocationContext context,
    EndpointFilterDelegate next
)
{
    try
    {
        return await next(context);
    }
    catch (ArgumentException error)
    {
        return Results.Problem(error.Message, statusCode: StatusCodes.Status400BadRequest);
    }
    catch (BitfieldTokenException)
    {
        return Results.Problem(
            "This Idempotency-Key was used for another purchase.",
            statusCode: StatusCodes.Status422UnprocessableEntity
        );
    }
    catch (BitfieldConnectionException)
    {
        return Results.Problem(
            "The outcome is unknown. Retry a purchase with the same Idempotency-Key.",
            statusCode: StatusCodes.Status503ServiceUnavailable
        );
    }
}
