using System.Security.Cryptography;
using System.Text;

namespace BitfieldMapper.Tests.Docs.Operating;

// begin-snippet: format-record
[BitfieldRecord("pilot:{id}")]
public record Pilot(
    [Bits("u16", 0, Overflow = Overflow.Fail)] ushort Gold,
    [Bits("i5", 16)] sbyte Karma,
    [Bits("u1", 21)] bool Vip
);

// end-snippet

/// <summary>
/// The examples in docs/operations.md and docs/storage-format.md. The assertions hold the keys,
/// bytes and results that those pages give.
/// </summary>
public class OperatingExamples
{
    private static readonly TimeSpan Day = TimeSpan.FromDays(1);

    private readonly InMemoryBitfieldStore _store = new(options: new() { KeyPrefix = "game:" });

    [Theory]
    [InlineData(InMemoryFault.ServerRefusal)]
    [InlineData(InMemoryFault.TimeoutBeforeWrite)]
    [InlineData(InMemoryFault.TimeoutAfterWrite)]
    public async Task A_failed_purchase_is_paid_at_most_once(InMemoryFault fault)
    {
        var players = new PlayerStatsRepository(_store);
        await players.Gold.SetAsync(1, 100);
        _store.FailNextWrite(fault);

        // begin-snippet: failures-retry
        var purchase = new PlayerStatsUpdate().IncrementGold(-30);
        var keepFor = TimeSpan.FromHours(24);
        try
        {
            await players.UpdateOnceAsync(1, purchase, "order-8841", keepFor);
        }
        catch (BitfieldServerException)
        {
            // Not applied: the player still has the gold.
        }
        catch (BitfieldConnectionException)
        {
            // Unknown. With the same token, a second call cannot take the gold twice.
            await players.UpdateOnceAsync(1, purchase, "order-8841", keepFor);
        }
        // end-snippet

        var expected = fault == InMemoryFault.ServerRefusal ? 100u : 70u;
        Assert.Equal(expected, await players.Gold.GetAsync(1));
    }

    [Fact]
    public async Task The_worked_example_has_the_bytes_that_the_format_gives()
    {
        var pilots = new PilotRepository(_store);
        await pilots.SetAsync(7, new(Gold: 300, Karma: -2, Vip: true));
        Assert.Equal("012CF4", await HexOfAsync("pilot:7"));

        await pilots.UpdateOnceAsync(7, new PilotUpdate().IncrementGold(-30), "order-1", Day);
        var digest = SHA256.HashData("OVERFLOW FAIL INCRBY u16 0 -30"u8);
        Assert.Equal("1DFA6C358D4388EFA29E313D18BCE215", Convert.ToHexString(digest[..16]));
        Assert.Equal("010EF4", await HexOfAsync("pilot:7"));
        Assert.Equal("1DFA6C358D4388EFA29E313D18BCE215" + "012CF4", await HexOfAsync("pilot:7:once:{44280}:0:order-1"));
    }

    [Fact]
    public async Task The_worked_example_has_the_layout_that_the_format_gives()
    {
        await new PilotRepository(_store).EnsureLayoutAsync();
        var recorded = Encoding.UTF8.GetString((await _store.ReadAsync("bitfield:layout:pilot:*"))!);

        // The page puts each field on one line.
        Assert.Contains(
            WithoutSpaces(recorded),
            WithoutSpaces(File.ReadAllText(Checkout.PathOf("docs/storage-format.md")))
        );

        static string WithoutSpaces(string text) => string.Concat(text.Where(next => !char.IsWhiteSpace(next)));
    }

    [Fact]
    public async Task A_long_receipt_has_1_for_a_missing_record_whose_existence_does_not_matter()
    {
        await _store
            .CreateTransaction()
            .Update(new PilotRepository(_store), 7, new PilotUpdate().IncrementGold(30))
            .ExecuteOnceAsync("order-1", Day);

        var receipt = await _store.ReadAsync("pilot:7:once:{44280}:0:order-1");
        Assert.Equal([0, 0, 0, (byte)'1', (byte)'1', 0, 0, 0, 3], receipt![16..25]);
    }

    private async Task<string> HexOfAsync(string key) => Convert.ToHexString(await _store.ReadAsync(key) ?? []);
}
