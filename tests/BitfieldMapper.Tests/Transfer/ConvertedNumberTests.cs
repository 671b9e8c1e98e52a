namespace BitfieldMapper.Tests;

[BitfieldRecord("teller:{id}")]
public record Teller(
    [Bits("i64", 0, Converter = typeof(PercentConverter))] decimal Balance,
    [Bits("u16", 64)] ushort Visits
);

/// <summary>Only the converter knows whether 12.00 is the stored 12 or the stored 1200.</summary>
public class ConvertedNumberTests
{
    private const string Cause = "has a converter";

    [Fact]
    public async Task The_tool_refuses_decimals_and_exponents_in_every_step()
    {
        await using var tool = await ToolSession.StartAsync(TellerCodec.Layout);
        var tellers = new TellerRepository(tool.Store);
        await tellers.SetAsync(2, new(5m, 0));
        string[] steps = ["Balance=", "Balance+=", "Balance-=", "Visits=1 --if Balance>=", "Visits=1 --if Balance="];
        foreach (var command in new[] { "update Teller 2", "update-all Teller" })
        {
            foreach (var number in new[] { "12.00", "12.50", "12.", "1e2", "1.2E+01", "1'200.00", "１２．００" })
            {
                await Assert.AllAsync(steps, async step =>
                    Assert.Contains(Cause, await tool.ErrorAsync($"{command} {step}{number}"))
                );
            }
        }

        Assert.Equal(new(5m, 0), await tellers.GetAsync(2));
        await tool.OutputAsync("update Teller 2 Balance=1'200 Balance+=50 Balance-=25 Visits=3.0 --if Balance=500");
        Assert.Equal(new(12.25m, 3), await tellers.GetAsync(2));
    }

    [Theory]
    [InlineData(false, """{"id":2,"fields":{"Balance":12.00,"Visits":0}}""")]
    [InlineData(false, """{"id":2,"fields":{"Balance":"12.00","Visits":0}}""")]
    [InlineData(false, """{"id":2,"fields":{"Balance":1e2,"Visits":0}}""")]
    [InlineData(true, "id,Balance,Visits\n2,12.00,0")]
    [InlineData(true, "id,Balance (raw),Visits\n2,12.00,0")]
    [InlineData(true, "id,Balance (raw),Visits\n2,1.200E+01,0")]
    public async Task An_import_refuses_decimals_and_exponents(bool csv, string text)
    {
        var tellers = new TellerRepository(new InMemoryBitfieldStore());

        var error = await Assert.ThrowsAsync<BitfieldImportException>(() =>
            TransferText.ImportAsync(tellers, text, csv)
        );

        Assert.Contains(Cause, error.Message);
        Assert.False(await tellers.ExistsAsync(2));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task An_export_imports_whole(bool csv)
    {
        var store = new InMemoryBitfieldStore();
        var tellers = new TellerRepository(store);
        var copies = new TellerRepository(store.WithKeyPrefix("copy:"));
        Teller[] records = [new(12m, 1), new(-0.05m, 2), new(long.MaxValue / 100m, 3), new(long.MinValue / 100m, 4)];
        await tellers.SetManyAsync(records.Index());

        await TransferText.ImportAsync(copies, await TransferText.ExportAsync(tellers, csv), csv);

        Assert.Equal(records, await copies.GetManyAsync([0, 1, 2, 3]));
    }
}
