using BitfieldMapper;

namespace GameApi;

/// <summary>Tells a client whether its request was applied, and whether to send it again.</summary>
internal static class ExplainErrors
{
    public static async Task InvokeAsync(HttpContext context, RequestDelegate next)
    {
        try
        {
            await next(context);
        }
        catch (Exception error) when (Explain(error) is { } problem)
        {
            await problem.ExecuteAsync(context);
        }
    }

    public static IResult KeyReused() =>
        Results.Problem(
            "This Idempotency-Key was used for another request.",
            statusCode: StatusCodes.Status422UnprocessableEntity
        );

    private static IResult? Explain(Exception error) =>
        error switch
        {
            ArgumentException => Results.Problem(error.Message, statusCode: StatusCodes.Status400BadRequest),
            BitfieldTokenException => KeyReused(),
            BitfieldConnectionException or BitfieldServerException => Results.Problem(
                "The outcome is unknown. Retry a purchase or a trade with the same Idempotency-Key.",
                statusCode: StatusCodes.Status503ServiceUnavailable
            ),
            _ => null,
        };
}
