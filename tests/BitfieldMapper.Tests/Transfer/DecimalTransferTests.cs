using System.Globalization;
using BitfieldMapper.Tests.Ordinary;

namespace BitfieldMapper.Tests;

[BitfieldRecord("kiosk:{id}")]
public record Kiosk([Bits("i60", 0, Scale = 2)] decimal Cash, [Bits("u30", 60, Scale = 3)] double? Rate);

/// <summary>Scaled and nullable numbers, index names and groups, in files.</summary>
public class DecimalTransferTests
{
    private static readonly Driver Ann = new(-1.25m, 0, null, Currency.Gems, [1, 2, 3], [new(4, 5), default]);

    [Fact]
    public async Task An_export_has_values_and_not_stored_numbers()
    {
        var drivers = new DriverRepository(new InMemoryBitfieldStore());
        await drivers.SetAsync(1, Ann);

        Assert.Equal(
            """{"id":"1","fields":{"Profit":-1.250,"Handicap":0,"Lap":null,"Prize":1,"Wins":[1,2,3],"Tyres[0].Item":4,"Tyres[0].Durability":5,"Tyres[1].Item":0,"Tyres[1].Durability":0}}""",
            Assert.Single(await TransferText.RecordsAsync(drivers))
        );
        Assert.Equal(
            "\uFEFFid,Profit,Handicap,Lap,Prize,Wins[Gold],Wins[Gems],Wins[Dust],Tyres[0].Item,Tyres[0].Durability,Tyres[1].Item,Tyres[1].Durability\r\n"
                + "1,-1.250,0,,1,1,2,3,4,5,0,0\r\n",
            await TransferText.ExportAsync(drivers, csv: true)
        );
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Any_record_survives_an_export_and_an_import(bool csv)
    {
        var random = new Random(33);
        var (source, copy) = (new InMemoryBitfieldStore(), new InMemoryBitfieldStore());
        for (var id = 0; id < 300; id++)
        {
            var bytes = new byte[DriverCodec.Size];
            random.NextBytes(bytes);
            await new DriverRepository(source).SetAsync(id, DriverCodec.Decode(bytes));
            await new KioskRepository(source).SetAsync(id, KioskCodec.Decode(bytes));
        }

        foreach (
            var open in new Func<BitfieldStore, BitfieldRepository>[]
            {
                store => new DriverRepository(store),
                store => new KioskRepository(store),
            }
        )
        {
            Assert.Equal(
                300,
                await TransferText.ImportAsync(open(copy), await TransferText.ExportAsync(open(source), csv), csv)
            );
            Assert.Equal(await TransferText.RecordsAsync(open(source)), await TransferText.RecordsAsync(open(copy)));
        }
    }

    [Fact]
    public async Task A_long_decimal_is_kept_from_a_spreadsheet_s_rounding()
    {
        var kiosks = new KioskRepository(new InMemoryBitfieldStore());
        await kiosks.SetAsync(1, new(123456789.12m, 12345.678));

        Assert.EndsWith("1,'123456789.12,12345.678,\r\n", await TransferText.ExportAsync(kiosks, csv: true));
    }

    [Fact]
    public async Task A_column_may_give_an_index_s_number()
    {
        var drivers = new DriverRepository(new InMemoryBitfieldStore());
        var header =
            "id,Profit,Handicap,Lap,Prize,Wins[0],wins[dust],Wins[1],Tyres[0].Item,Tyres[0].Durability,Tyres[1].Item,Tyres[1].Durability";

        await TransferText.ImportAsync(drivers, $"{header}\n1,-1.25,0,NULL,gems,1,3,2,4,5,0,0", csv: true);

        Assert.Equal(DriverCodec.Encode(Ann), DriverCodec.Encode(await drivers.GetAsync(1)));
    }

    [Theory]
    [InlineData("id,Cash,Rate\n1,12.5,1.250", "12.5", 1.25)]
    [InlineData("id,Cash,Rate\n1,12,1.250", "12", 1.25)]
    [InlineData("id,Cash,Rate\n1,\"12,5\",\"1,250\"", "12.5", 1.25)]
    [InlineData("id;Cash;Rate\n1;12,5;1,250", "12.5", 1.25)]
    [InlineData("id;Cash;Rate\n1;12.5;1.250", "12.5", 1.25)]
    [InlineData("id;Cash;Rate\n1;-1.234,50;0,125", "-1234.5", 0.125)]
    [InlineData("id;Cash;Rate\n1;1,234,567.5;.5", "1234567.5", 0.5)]
    [InlineData("id;Cash;Rate\n1;1\u202F234,5;", "1234.5", null)]
    [InlineData("id;Cash;Rate\n1;1.234.567;7", "1234567", 7.0)]
    [InlineData("id,Cash,Rate\n1,12.5000,1.2500E+00", "12.5", 1.25)]
    [InlineData("id,Cash,Rate\n1,－１２．５,0", "-12.5", 0.0)]
    [InlineData("""{"id":1,"fields":{"Cash":12.500,"Rate":125e-3}}""", "12.5", 0.125)]
    [InlineData("""{"id":1,"fields":{"Cash":"12,5","Rate":7}}""", "12.5", 7.0)]
    public async Task An_import_reads_what_has_one_meaning(string file, string cash, double? rate)
    {
        var kiosks = new KioskRepository(new InMemoryBitfieldStore());

        await TransferText.ImportAsync(kiosks, file, csv: file[0] != '{');

        Assert.Equal(new(decimal.Parse(cash, CultureInfo.InvariantCulture), rate), await kiosks.FindAsync(1));
    }

    [Theory]
    [InlineData("id,Cash,Rate\n1,1,1\n2,12.505,1", "Line 3: Kiosk.Cash is '12.505'. That could mean 12505 or 12.5050")]
    [InlineData(
        "id,Cash,Rate\n1,0.505,1",
        "Line 2: Kiosk.Cash takes a number with at most 2 decimal places, not '0.505'"
    )]
    [InlineData(
        "id,Cash,Rate\n1,1,0.0005",
        "Line 2: Kiosk.Rate takes a number with at most 3 decimal places, or null, not"
    )]
    [InlineData("id,Cash,Rate\n1,1.000,1", "Line 2: Kiosk.Cash is '1.000'. That could mean 1000 or 1.0000")]
    [InlineData("id,Cash,Rate\n1,1,\"1,250\"", "Line 2: Kiosk.Rate is '1,250'. That could mean 1250 or 1,2500")]
    [InlineData("id;Cash;Rate\n1;1;1,250", "Line 2: Kiosk.Rate is '1,250'. That could mean")]
    [InlineData("id;Cash;Rate\n1;1;1.250", "Line 2: Kiosk.Rate is '1.250'. That could mean")]
    [InlineData("id;Cash;Rate\n1;12,5;1.250", "Line 2: Kiosk.Rate is '1.250'. That could mean 1250 or 1,2500")]
    [InlineData(
        "id,Cash,Rate\n1,1,1.250\n2,\"12,5\",1",
        "Line 3: Kiosk.Cash is '12,5', but an earlier number is '1.250'"
    )]
    [InlineData("id,Cash,Rate\n1,1.235E+03,1", "Line 2: Cash is '1.235E+03', so a spreadsheet may have dropped digits")]
    [InlineData("id,Cash,Rate\n1,1.234.0,1", "Line 2: Kiosk.Cash takes a number")]
    [InlineData("id,Cash,Rate\n1,12.5%,1", "Line 2: Kiosk.Cash takes a number")]
    [InlineData("id,Cash,Rate\n1,,1", "Line 2: Kiosk.Cash takes a number")]
    [InlineData("id,Cash,Rate\n1,1,-0.001", "Line 2: Kiosk.Rate cannot hold -0.001: it holds 0.000 to 1073741.822.")]
    [InlineData("""{"id":1,"fields":{"Cash":1e999,"Rate":1}}""", "Line 1: Kiosk.Cash cannot hold so large a number")]
    [InlineData(
        """{"id":1,"fields":{"Cash":0.333,"Rate":1}}""",
        "Line 1: Kiosk.Cash takes a number with at most 2 decimal places"
    )]
    [InlineData("""{"id":1,"fields":{"Cash":1,"Rate":"1,250"}}""", "That could mean 1250 or 1.2500")]
    [InlineData("""{"id":1,"fields":{"Cash":"12,5","Rate":"1.500"}}""", "That could mean 1500 or 1.5000")]
    public async Task An_import_refuses_extra_digits_and_doubt_with_the_line(string file, string message)
    {
        var kiosks = new KioskRepository(new InMemoryBitfieldStore());

        var error = await Assert.ThrowsAsync<BitfieldImportException>(() =>
            TransferText.ImportAsync(kiosks, file, csv: file[0] != '{')
        );

        Assert.Contains(message, error.Message);
        Assert.False(await kiosks.ExistsAsync(1));
    }
}
