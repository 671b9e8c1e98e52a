using Microsoft.AspNetCore.Mvc;

namespace GameApi;

internal sealed record TradeView(string State);

/// <summary>A buyer names each trade with an idempotency key.</summary>
internal static class TradeRoutes
{
    public static async Task<IResult> BuyAsync(
        long id,
        [FromHeader(Name = "Idempotency-Key")] string key,
        long seller,
        byte potions,
        uint price,
        TradeDesk desk
    )
    {
        if (seller == id || potions == 0)
        {
            return Results.Problem(
                "A trade needs another player and at least one potion.",
                statusCode: StatusCodes.Status400BadRequest
            );
        }

        var tradeId = TradeId(id, key);
        var asked = new Trade(
            Buyer: id,
            Seller: seller,
            Serial: Random.Shared.NextInt64(1, long.MaxValue),
            OpenedAt: DateTimeOffset.UtcNow,
            Price: price,
            Potions: potions
        );
        var stored = await desk.OpenAsync(tradeId, asked);
        if (!stored.HasTermsOf(asked))
        {
            return ExplainErrors.KeyReused();
        }

        var outcome = await desk.FinishAsync(tradeId, stored);
        return outcome == TradeState.Done
            ? Respond(outcome)
            : Results.Problem($"Refused: {outcome}.", statusCode: StatusCodes.Status409Conflict);
    }

    public static async Task<IResult> GetAsync(long id, string key, TradeRepository trades) =>
        await trades.FindAsync(TradeId(id, key)) is { } trade ? Respond(trade.State) : Results.NotFound();

    private static string TradeId(long buyer, string key) => $"{buyer}/{key}";

    private static IResult Respond(TradeState state) => Results.Ok(new TradeView($"{state}"));
}
