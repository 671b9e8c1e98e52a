using System.Diagnostics.Metrics;

namespace BitfieldMapper.Tests;

/// <summary>The counters are the whole process's, so nothing else may run meanwhile.</summary>
[Collection<RunsAlone>]
public class MetricsTests
{
    [Theory]
    [InlineData(StoreKind.InMemory, 0)]
    [InlineData(StoreKind.Redis, 6)]
    [InlineData(StoreKind.Coalescing, 6)]
    public async Task Operations_commands_and_refusals_are_counted(StoreKind kind, long commands)
    {
        var players = (await TestStore.OpenAsync(kind)).Players;
        var counts = new Dictionary<string, long>();
        using var listener = new MeterListener
        {
            InstrumentPublished = (instrument, self) =>
            {
                if (instrument.Meter.Name == "BitfieldMapper")
                {
                    self.EnableMeasurementEvents(instrument);
                }
            },
        };
        listener.SetMeasurementEventCallback<long>(
            (instrument, value, _, _) => counts[instrument.Name] = counts.GetValueOrDefault(instrument.Name) + value
        );
        listener.Start();

        await players.Gold.IncrementAsync(1, 5);
        await players.Gold.TryIncrementAsync(1, -6);
        await players.UpdateAsync(1, new PlayerStatsUpdate().RequireGold(0));
        await players.TryUpdateAsync(1, new PlayerStatsUpdate().RequireGold(0));
        await players.Store.ExecuteAsync("raw", BitfieldCommand.Parse("OVERFLOW FAIL INCRBY u1 0 2 GET u1 0"));
        var batch = players.CreateBatch();
        for (var i = 0; i < 6; i++)
        {
            batch.Increment(players.Gold, 1, -1);
        }

        await batch.ExecuteAsync();
        Assert.Equal(
            (11, commands, 5),
            (counts["bitfield.operations"], counts.GetValueOrDefault("bitfield.commands"), counts["bitfield.refusals"])
        );
    }
}
