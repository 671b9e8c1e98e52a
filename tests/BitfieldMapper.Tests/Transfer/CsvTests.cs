using System.Text;

namespace BitfieldMapper.Tests;

[AnyServer]
public class CsvTests
{
    private const string Header = "id,Gold,Kills,Level,RewardClaimed,expiresAt";
    private const string Clean = $"{Header}\n1,1500,2,3,true,\nZoë,7,0,0,false,\n";

    private static readonly Dictionary<string, byte[]> Forms = new()
    {
        ["a mark and CRLF"] = Utf8("\uFEFF" + Clean.ReplaceLineEndings("\r\n")),
        ["CR"] = Utf8(Clean.ReplaceLineEndings("\r")),
        ["UTF-16 with tabs"] = Encoding.Unicode.GetBytes("\uFEFF" + Clean.Replace(',', '\t')),
        ["semicolons"] = Utf8(Clean.Replace(',', ';')),
        ["sep="] = Utf8("sep=;\n" + Clean.Replace(',', ';')),
        ["a title"] = Utf8("Players, March\n5\" disks,,,,,\n\n" + Clean),
        ["empty rows"] = Utf8(Clean.Replace("\n", "\n,,,,,\n\n")),
        ["empty columns"] = Utf8("," + Clean.Replace("\n", ",,\n,")),
        ["other case"] = Utf8(Clean.Replace(Header, Header.ToUpperInvariant()).Replace("true", "TRUE")),
        ["padding"] = Utf8(Clean.Replace(",", " , ")),
        ["quotes"] = Utf8("\"" + Clean.TrimEnd().Replace(",", "\",\"").Replace("\n", "\"\n\"") + "\""),
        ["other order"] = Utf8("Gold,RewardClaimed,Level,Kills,id\n1500.0,1,3,2,1\n7,0,0,0,Zoë"),
    };

    public static TheoryData<string> FormNames => [.. Forms.Keys];

    [Theory]
    [MemberData(nameof(FormNames))]
    public async Task A_file_as_a_spreadsheet_saves_it_gives_the_same_records(string form)
    {
        var players = NewPlayers();
        Assert.Equal(2, await TransferText.ImportAsync(players, Forms[form], csv: true));
        Assert.Equal(new(1500, 2, 3, true), await players.GetAsync(1));
        Assert.Equal(new(7, 0), await players.GetAsync("Zoë"));
    }

    [Theory]
    [InlineData("7.65612E+16,1,1,1,true,", "dropped digits")]
    [InlineData("12.0,1,1,1,true,", "gained decimals")]
    [InlineData("5,1.23457E+09,1,1,true,", "dropped digits")]
    [InlineData("5,1.000,1,1,true,", "takes an integer")]
    [InlineData("5,\"1,000\",1,1,true,", "takes an integer")]
    [InlineData("5,1,1,128,true,", "cannot hold 128")]
    [InlineData("5,,1,1,true,", "takes an integer")]
    [InlineData("5,1,1,1,true,03/04/2026", "a time with its zone")]
    [InlineData("5,1,1,1", "has 4 cells")]
    [InlineData("5,1,1,1,true,,9", "has no name")]
    [InlineData("\"5,1,1,1,true,\n6,1,1,1,true,", "not closed")]
    [InlineData("a\"b,1,1,1,true,\nc\"d,1,1,1,true,", "stray")]
    [InlineData("1,1,1,1,true,", "duplicate")]
    public async Task A_damaged_row_is_refused_with_its_line_and_nothing_is_written(string row, string cause)
    {
        var text = $"Title\r\n{Clean}\r\n\"two\r\nlines\",1,1,1,true,\r\n{row}\n";
        await AssertRefusedAsync(NewPlayers(), Utf8(text), line: 8, cause);
    }

    [Theory]
    [InlineData("", "No header")]
    [InlineData("id,Gold,Kills,Level\n", "RewardClaimed is missing")]
    [InlineData(Header + ",gold\n", "Gold is given twice")]
    [InlineData(Header + ",Notes\n", "no column 'Notes'")]
    [InlineData("9,1,1,1,true,\n" + Clean, "header is below it")]
    public Task A_bad_header_is_refused(string text, string cause) =>
        AssertRefusedAsync(NewPlayers(), Utf8(text), line: 1, cause);

    [Fact]
    public Task An_unknown_code_page_is_refused_on_its_line() =>
        AssertRefusedAsync(NewPlayers(), Encoding.Latin1.GetBytes(Clean), line: 3, "code page");

    [Fact]
    [Slow]
    public Task A_row_without_an_end_is_refused() =>
        AssertRefusedAsync(NewPlayers(), Utf8($"{Clean}\"{new string('x', 40 << 20)}"), line: 4, "at most 16 MiB");

    [Theory]
    [InlineData("03/04/2026")]
    [InlineData("45351")]
    public async Task An_ambiguous_date_is_refused(string date)
    {
        var heroes = new HeroRepository(new InMemoryBitfieldStore());
        await heroes.SetAsync(1, Hero.Sample);
        var text = (await TransferText.ExportAsync(heroes, csv: true)).Replace("'2024-02-29", date);
        await AssertRefusedAsync(
            new HeroRepository(new InMemoryBitfieldStore()),
            Utf8(text),
            line: 2,
            "a date such as"
        );
    }

    [Fact]
    public async Task An_export_has_the_specified_form()
    {
        var heroes = new HeroRepository(new InMemoryBitfieldStore());
        await heroes.SetAsync("=1+1", Hero.Sample);
        var skills = string.Join(',', Enumerable.Range(0, 8).Select(i => $"Skills[{i}]"));
        Assert.Equal(
            $"\uFEFFid,Role,Perks,Active,Joined,Seen,Health (raw),{skills},expiresAt\r\n"
                + "'=1+1,5,9,true,'2024-02-29,2026-01-02T03:04:05Z,75,1,2,3,4,5,6,7,15,\r\n",
            await TransferText.ExportAsync(heroes, csv: true)
        );
    }

    [Fact]
    public async Task Any_id_comes_back_as_it_was()
    {
        string[] ids =
        [
            "=1+1",
            "'",
            "''a",
            " a ",
            "a\r\nb\rc\n",
            "\"",
            "a,b;c",
            "012",
            "12.0",
            "1E+5",
            "-7",
            "id",
            "\uFFFD",
            "😀",
            "\t",
        ];
        var players = NewPlayers();
        foreach (var id in ids)
        {
            await players.SetAsync(id, new(1, 2));
        }

        var copy = NewPlayers();
        var text = await TransferText.ExportAsync(players, csv: true);
        Assert.Equal(ids.Length, await TransferText.ImportAsync(copy, text, csv: true));
        Assert.Equal(await TransferText.RecordsAsync(players), await TransferText.RecordsAsync(copy));
    }

    [Fact]
    public async Task Lines_stay_exact_in_a_long_file()
    {
        var rows = Enumerable.Range(10, 30_000).Select(id => $"{id},1,1,1,true,\r\n");
        await AssertRefusedAsync(NewPlayers(), Utf8($"{Clean}{string.Concat(rows)}x,y"), line: 30_004, "has 2 cells");
    }

    // LibreOffice Calc 7.4 opened the export of Knights.jsonl, and saved it as Knights.csv.
    [Fact]
    public async Task An_export_that_LibreOffice_saved_gives_the_same_records()
    {
        var folder = Checkout.PathOf("tests/BitfieldMapper.Tests/Transfer/LibreOffice");
        var original = new TransferKnightRepository(new InMemoryBitfieldStore());
        var saved = new TransferKnightRepository(new InMemoryBitfieldStore());
        await TransferText.ImportAsync(original, await File.ReadAllBytesAsync($"{folder}/Knights.jsonl"), csv: false);
        Assert.Equal(
            9,
            await TransferText.ImportAsync(saved, await File.ReadAllBytesAsync($"{folder}/Knights.csv"), csv: true)
        );
        Assert.Equal(await TransferText.RecordsAsync(original), await TransferText.RecordsAsync(saved));
    }

    private static PlayerStatsRepository NewPlayers() => new(new InMemoryBitfieldStore());

    private static byte[] Utf8(string text) => Encoding.UTF8.GetBytes(text);

    private static async Task AssertRefusedAsync(BitfieldRepository repository, byte[] file, long line, string cause)
    {
        var error = await Assert.ThrowsAsync<BitfieldImportException>(() =>
            TransferText.ImportAsync(repository, file, csv: true)
        );
        Assert.Contains(cause, error.Message);
        Assert.Equal(line, error.Line);
        Assert.Empty(await TransferText.RecordsAsync(repository));
    }
}
