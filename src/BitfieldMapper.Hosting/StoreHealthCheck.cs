using Microsoft.Extensions.Diagnostics.HealthChecks;

namespace BitfieldMapper;

internal sealed class StoreHealthCheck(BitfieldStore store) : IHealthCheck
{
    // Under different hash tags, so that on a cluster they fall on several primaries.
    private static readonly string[] Keys =
    [
        .. Enumerable.Range(0, 16).Select(tag => $"bitfield:health:{{{tag}}}"),
    ];

    public async Task<HealthCheckResult> CheckHealthAsync(
        HealthCheckContext context,
        CancellationToken cancellationToken = default
    )
    {
        try
        {
            await Task.WhenAll(Keys.Select(key => WriteAsync(key, cancellationToken)))
                .ConfigureAwait(false);
            return HealthCheckResult.Healthy();
        }
        catch (BitfieldException error)
        {
            return new(
                context.Registration.FailureStatus,
                "The bitfield store does not take writes.",
                error
            );
        }
    }

    // A delete alone would prove nothing: Redis takes it even at maxmemory.
    private async Task WriteAsync(string key, CancellationToken cancellationToken)
    {
        await store.WriteAsync(key, new byte[1], cancellationToken).ConfigureAwait(false);
        await store.DeleteAsync(key, cancellationToken).ConfigureAwait(false);
    }
}
