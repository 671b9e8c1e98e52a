using Microsoft.Extensions.Time.Testing;

namespace BitfieldMapper.Tests;

public class RuleTransferTests
{
    private readonly FakeTimeProvider _clock = new(new DateTimeOffset(2026, 3, 4, 5, 6, 7, 89, TimeSpan.Zero));

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Durations_null_dates_counts_and_expiry_survive(bool csv)
    {
        var knights = await FilledAsync();
        var copy = NewKnights();
        Assert.Equal(2, await TransferText.ImportAsync(copy, await TransferText.ExportAsync(knights, csv), csv));

        var now = _clock.GetUtcNow();
        var busy = await copy.GetAsync(1);
        Assert.Equal(25, busy.Stamina.At(now));
        Assert.Equal(2, busy.Quests.At(now));
        Assert.Equal(TimeSpan.FromDays(-4000.5), busy.Played);
        Assert.Equal(new DateOnly(1999, 12, 31), busy.Born);
        Assert.Equal(DateTimeOffset.FromUnixTimeSeconds(1_800_000_000), busy.ExpiresAt);
        var idle = await copy.GetAsync(2);
        Assert.Null(idle.Born);
        Assert.Null(idle.ExpiresAt);
        Assert.Equal(30, idle.Stamina.At(now));
        Assert.Equal(await TransferText.RecordsAsync(knights), await TransferText.RecordsAsync(copy));
    }

    [Theory]
    [InlineData(false, ":77,", ":101,", "Health cannot hold 101")]
    [InlineData(true, ",77,", ",101,", "Health cannot hold 101")]
    [InlineData(false, "2 since", "4 since", "Quests cannot hold 4")]
    [InlineData(true, "2 since", "4 since", "Quests cannot hold 4")]
    [InlineData(true, "2026-03-04T10:06:07.089Z", "25", "the moment at which it is full")]
    public async Task A_value_outside_its_bounds_is_refused(bool csv, string good, string bad, string cause)
    {
        var text = (await TransferText.ExportAsync(await FilledAsync(), csv)).Replace(good, bad);
        var copy = NewKnights();
        var error = await Assert.ThrowsAsync<BitfieldImportException>(() => TransferText.ImportAsync(copy, text, csv));
        Assert.Contains(cause, error.Message);
        Assert.Empty(await TransferText.RecordsAsync(copy));
    }

    [Theory]
    [InlineData("7.65612E+16")]
    [InlineData("012")]
    [InlineData("12.0")]
    public async Task An_id_that_is_no_long_is_refused_with_its_line(string id)
    {
        var stock = new TransferStockRepository(new InMemoryBitfieldStore(), month: 202403);
        foreach (var csv in (bool[])[false, true])
        {
            var text = csv ? $"id,Count\n{id},1\n" : $"\n{{\"id\":\"{id}\",\"fields\":{{\"Count\":1}}}}";
            var error = await Assert.ThrowsAsync<BitfieldImportException>(() =>
                TransferText.ImportAsync(stock, text, csv)
            );
            Assert.Equal(2, error.Line);
            Assert.Contains($"'{id}'", error.Message);
        }
    }

    private TransferKnightRepository NewKnights() => new(new InMemoryBitfieldStore(_clock));

    private async Task<TransferKnightRepository> FilledAsync()
    {
        var knights = NewKnights();
        var update = new TransferKnightUpdate()
            .SetHealth(77)
            .SpendStamina(5)
            .IncrementQuests(2)
            .SetPlayed(TimeSpan.FromDays(-4000.5))
            .SetBorn(new DateOnly(1999, 12, 31))
            .SetExpiresAt(DateTimeOffset.FromUnixTimeSeconds(1_800_000_000))
            .ExpireAfter(TimeSpan.FromHours(1));
        await knights.UpdateAsync(1, update);
        await knights.Gold.IncrementAsync(2, 1);
        return knights;
    }
}
