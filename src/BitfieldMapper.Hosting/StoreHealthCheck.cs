using Microsoft.Extensions.Diagnostics.HealthChecks;

namespace BitfieldMapper;

internal sealed class StoreHealthCheck(
    BitfieldStore store,
    IReadOnlyList<StoredLayout> ensured,
    LagReading lags,
    TimeSpan maxLag,
    IReadOnlyList<SaveState> saves
) : IHealthCheck
{
    // Under different hash tags, so that on a cluster they fall on several primaries.
    private static readonly string[] Keys = [.. Enumerable.Range(0, 16).Select(tag => $"bitfield:health:{{{tag}}}")];

    public async Task<HealthCheckResult> CheckHealthAsync(
        HealthCheckContext context,
        CancellationToken cancellationToken = default
    )
    {
        var failure = context.Registration.FailureStatus;
        try
        {
            await Task.WhenAll(Keys.Select(key => WriteAsync(key, cancellationToken))).ConfigureAwait(false);
        }
        catch (BitfieldException error)
        {
            return new(failure, "The bitfield store does not take writes.", error);
        }

        LayoutHealth[] layouts;
        try
        {
            layouts = await Task.WhenAll(ensured.Select(layout => layout.CheckAsync(cancellationToken)))
                .ConfigureAwait(false);
        }
        catch (BitfieldException error)
        {
            return new(failure, "The bitfield store does not give its recorded layouts.", error);
        }

        var problems = DescribeLayouts(layouts).ToList();
        var servers = await EvictionCheck.ReadAsync(store, cancellationToken).ConfigureAwait(false);
        if (EvictionCheck.Describe(servers.Where(server => server.EvictedKeys > 0)) is { } eviction)
        {
            problems.Add(eviction);
        }

        problems.AddRange(lags.Problems(maxLag));
        problems.AddRange(saves.SelectMany(save => save.Problems()));
        var ages = new Dictionary<string, object>();
        foreach (var save in saves)
        {
            ages[$"unsaved:{save.Table.Layout.Name}"] = save.Age;
        }

        if (problems is [])
        {
            return HealthCheckResult.Healthy(data: ages);
        }

        var status = layouts.Contains(LayoutHealth.Misplaced) ? failure : HealthStatus.Degraded;
        var cause = lags.Error
            ?? saves.Select(save => save.SaveError ?? save.SweepError).OfType<Exception>().FirstOrDefault();
        return new(status, string.Join(' ', problems), cause, ages);
    }

    private static string Describe(LayoutHealth health, string records) =>
        health switch
        {
            LayoutHealth.Misplaced => $"The store has values in other bits than this build reads, for: {records}. "
                + "A restore or a failover may have undone a move. Stop this build, whose next start names the step to take.",
            LayoutHealth.Vanished =>
                $"The store no longer has the layouts that were recorded at start-up for: {records}. "
                    + "It may have lost their records too. Restore its data, or restart the host to go on without.",
            _ =>
                $"The store has recorded other layouts since start-up for: {records}. This build would not start again.",
        };

    private IEnumerable<string> DescribeLayouts(LayoutHealth[] layouts) =>
        layouts
            .Zip(ensured, (health, stored) => (Health: health, stored.Layout.Name))
            .Where(layout => layout.Health != LayoutHealth.Fits)
            .GroupBy(layout => layout.Health, layout => layout.Name)
            .OrderByDescending(names => names.Key)
            .Select(names => Describe(names.Key, string.Join(", ", names.Distinct())));

    // A delete alone would prove nothing: Redis takes it even at maxmemory.
    private async Task WriteAsync(string key, CancellationToken cancellationToken)
    {
        await store.WriteAsync(key, new byte[1], cancellationToken).ConfigureAwait(false);
        await store.DeleteAsync(key, cancellationToken).ConfigureAwait(false);
    }
}
