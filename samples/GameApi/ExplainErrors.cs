using BitfieldMapper;

namespace GameApi;

/// <summary>Tells a client whether its request was applied, and whether to send it again.</summary>
internal sealed class ExplainErrors : IEndpointFilter
{
    public async ValueTask<object?> InvokeAsync(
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
            return KeyReused();
        }
        catch (Exception error)
            when (error is BitfieldConnectionException or BitfieldServerException)
        {
            return Results.Problem(
                "The outcome is unknown. Retry a purchase or a trade with the same Idempotency-Key.",
                statusCode: StatusCodes.Status503ServiceUnavailable
            );
        }
    }

    public static IResult KeyReused() =>
        Results.Problem(
            "This Idempotency-Key was used for another request.",
            statusCode: StatusCodes.Status422UnprocessableEntity
        );
}
