using Microsoft.Extensions.Diagnostics.HealthChecks;

namespace BitfieldMapper;

internal sealed class StoreHealthCheck(
    BitfieldStore store,
    IReadOnlyList<StoredLayout> ensured,
    LagReading lags,
    TimeSpan maxLag
) : IHealthCheck
{
    // Under different hash tags, so that on a cluster they fall on several primaries.
    private static readonly string[] Keys = [.. Enumerable.Range(0, 16).Select(tag => $"bitfield:health:{{{tag}}}")];

    public async Task<HealthCheckResult> CheckHealthAsync(
        HealthCheckContext context,
        CancellationToken cancellationToken = default
    )
    {
        try
        {
            await Task.WhenAll(Keys.Select(key => WriteAsync(key, cancellationToken))).ConfigureAwait(false);
        }
        catch (BitfieldException error)
        {
            return new(context.Registration.FailureStatus, "The bitfield store does not take writes.", error);
        }

        List<string> problems = [];
        try
        {
            if (await FindLossAsync(cancellationToken).ConfigureAwait(false) is { } loss)
            {
                problems.Add(loss);
            }
        }
        catch (BitfieldException error)
        {
            return new(
                context.Registration.FailureStatus,
                "The bitfield store does not give its recorded layouts.",
                error
            );
        }

        problems.AddRange(lags.Problems(maxLag));
        return problems is []
            ? HealthCheckResult.Healthy()
            : HealthCheckResult.Degraded(string.Join(' ', problems), lags.Error);
    }

    // It records nothing again, because that would hide the loss from the next check.
    private async Task<string?> FindLossAsync(CancellationToken cancellationToken)
    {
        var recorded = await Task.WhenAll(ensured.Select(layout => layout.FindAsync(cancellationToken)))
            .ConfigureAwait(false);
        var vanished = ensured
            .Where((_, i) => recorded[i] is null)
            .Select(stored => stored.Layout.Name)
            .Distinct()
            .ToList();
        if (vanished is [])
        {
            return null;
        }

        return $"The store no longer has the layouts that were recorded at start-up for: {string.Join(", ", vanished)}. "
            + "It may have lost their records too. Restore its data, or restart the host to go on without.";
    }

    // A delete alone would prove nothing: Redis takes it even at maxmemory.
    private async Task WriteAsync(string key, CancellationToken cancellationToken)
    {
        await store.WriteAsync(key, new byte[1], cancellationToken).ConfigureAwait(false);
        await store.DeleteAsync(key, cancellationToken).ConfigureAwait(false);
    }
}
