using System.Globalization;
using System.Threading.RateLimiting;
using BitfieldMapper;
using Microsoft.AspNetCore.RateLimiting;

namespace GameApi;

/// <summary>An idle player's key goes away. The configured rate must refill before it does.</summary>
[BitfieldRecord("allowance:{id}", ExpiresAfterSeconds = 3600, SlidingExpiry = true)]
internal sealed record Allowance([Bits("u48", 0, Max = 20), Refills(EverySeconds = 1)] RefillingCount Actions);

/// <summary>Limits each player, across every process that shares the store.</summary>
internal sealed class ActionLimit(AllowanceRepository allowances, GameRules rules) : IRateLimiterPolicy<long>
{
    public const string Name = "actions";

    private readonly RefillingField<Allowance> _actions = allowances.Actions.With(rules.Actions);

    public Func<OnRejectedContext, CancellationToken, ValueTask> OnRejected => RespondAsync;

    public RateLimitPartition<long> GetPartition(HttpContext httpContext)
    {
        // As text, 7 and 007 would be two players.
        var id = (string)httpContext.GetRouteValue("id")!;
        var player = long.Parse(id, CultureInfo.InvariantCulture);
        return RateLimitPartition.Get(player, key => _actions.CreateRateLimiter(key));
    }

    private static async ValueTask RespondAsync(OnRejectedContext context, CancellationToken _)
    {
        if (context.Lease.TryGetMetadata(MetadataName.RetryAfter, out var wait))
        {
            context.HttpContext.Response.Headers.RetryAfter = $"{Math.Ceiling(wait.TotalSeconds)}";
        }

        await Results
            .Problem("Too many actions.", statusCode: StatusCodes.Status429TooManyRequests)
            .ExecuteAsync(context.HttpContext);
    }
}
