using Microsoft.Extensions.Diagnostics.HealthChecks;

namespace BitfieldMapper;

internal sealed class StoreHealthCheck(BitfieldStore store) : IHealthCheck
{
    public async Task<HealthCheckResult> CheckHealthAsync(
        HealthCheckContext context,
        CancellationToken cancellationToken = default
    )
    {
        try
        {
            // A write that changes nothing, so that a primary must answer even where reads go to
            // replicas.
            await store.DeleteAsync("bitfield:health", cancellationToken).ConfigureAwait(false);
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
}
