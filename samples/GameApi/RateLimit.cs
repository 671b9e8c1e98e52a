using BitfieldMapper;

namespace GameApi;

/// <summary>A burst of 20 actions, and then one a second. An idle player's key goes away.</summary>
[BitfieldRecord("allowance:{id}", ExpiresAfterSeconds = 60, SlidingExpiry = true)]
internal sealed record Allowance(
    [Bits("u48", 0, Max = 20), Refills(EverySeconds = 1)] RefillingCount Actions
);

/// <summary>Limits each player, across every process that shares the store.</summary>
internal sealed class RateLimit(AllowanceRepository allowances) : IEndpointFilter
{
    public async ValueTask<object?> InvokeAsync(
        EndpointFilterInvocationContext context,
        EndpointFilterDelegate next
    )
    {
        // Every action takes the player's id first.
        var player = context.GetArgument<long>(0);
        var spend = await allowances.Actions.TrySpendAsync(player, 1);
        if (spend.Spent)
        {
            return await next(context);
        }

        context.HttpContext.Response.Headers.RetryAfter =
            $"{Math.Ceiling(spend.RetryAfter.TotalSeconds)}";
        return Results.Problem(
            "Too many actions.",
            statusCode: StatusCodes.Status429TooManyRequests
        );
    }
}
