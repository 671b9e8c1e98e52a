using System.IO.Pipelines;
using System.Text;
using System.Text.Json.Nodes;

namespace BitfieldMapper.Tests;

public class ImportTests
{
    private const string Fields =
        """{"Role":5,"Perks":9,"Active":true,"Joined":"2024-02-29","Seen":"2026-01-02T03:04:05Z","Health":75,"Skills":[1,2,3,4,5,6,7,15]}""";
    private const string First = $$"""{"id":"1","fields":{{Fields}}}""";
    private const string Second = $$"""{"id":"Zoë","fields":{{Fields}}}""";
    private const string Clean = $"{First}\n{Second}\n";

    private static readonly Dictionary<string, byte[]> Forms = new()
    {
        ["UTF-8 with a mark"] = [.. Encoding.UTF8.Preamble, .. Utf8(Clean)],
        ["UTF-16 from PowerShell"] =
        [
            .. Encoding.Unicode.Preamble,
            .. Encoding.Unicode.GetBytes(Clean.ReplaceLineEndings("\r\n")),
        ],
        ["UTF-16 without a mark"] = Encoding.Unicode.GetBytes(Clean),
        ["UTF-16 big-endian"] = [.. Encoding.BigEndianUnicode.Preamble, .. Encoding.BigEndianUnicode.GetBytes(Clean)],
        ["UTF-32"] = [.. Encoding.UTF32.Preamble, .. Encoding.UTF32.GetBytes(Clean)],
        ["joined files"] = Utf8($"\uFEFF{First}\n\uFEFF{Second}"),
        ["blank lines"] = Utf8($"\r\n{First}\r\n \t\r\n\r\n{Second}\r\n\r\n"),
        ["pretty objects"] = Utf8($"{JsonNode.Parse(First)}\n{JsonNode.Parse(Second)}"),
        ["a pretty array"] = Utf8($"{JsonNode.Parse($"[{First},{Second}]")}"),
        ["other letter case"] = Utf8(
            Clean.Replace("\"id\"", "\"ID\"").Replace("fields", "Fields").Replace("Health", "health")
        ),
        ["numbers in quotes"] = Utf8(
            Clean
                .Replace(":75", ":\" 75\"")
                .Replace("15]", "\"15\"]")
                .Replace(":5", ":\"5\"")
                .Replace("true", "\"TRUE\"")
        ),
        ["numbers from doubles"] = Utf8(Clean.Replace(":5", ":5.0").Replace("15]", "1.5e1]").Replace("true", "1")),
        ["an id as a number"] = Utf8(Clean.Replace("\"1\"", "1")),
        ["enums by name"] = Utf8(Clean.Replace(":5", ":\"admin\"").Replace(":9", ":\"Mount, Bank\"")),
        ["a time in another zone"] = Utf8(
            Clean.Replace("03:04:05Z", "04:04:05.25+01:00").Replace("{\"id\"", "{\"expiresAt\":null,\"id\"")
        ),
    };

    public static TheoryData<string> FormNames => [.. Forms.Keys];

    [Theory]
    [MemberData(nameof(FormNames))]
    public async Task A_file_as_people_save_it_imports_like_a_clean_one(string form)
    {
        var heroes = new HeroRepository(new InMemoryBitfieldStore());
        Assert.Equal(2, await heroes.ImportAsync(new MemoryStream(Forms[form])));
        Assert.All(await heroes.GetManyAsync([1, "Zoë"]), hero =>
            Assert.Equal(HeroCodec.Encode(Hero.Sample), HeroCodec.Encode(hero))
        );
    }

    [Theory]
    [InlineData("\"Health\"", "\"Mana\"", "Hero has no field 'Mana'. Its fields are 'Role, Perks")]
    [InlineData("\"Health\":75,", "", "The field Health is missing.")]
    [InlineData("\"Health\":75", "\"Health\":75,\"health\":75", "The field Health is given twice.")]
    [InlineData(":75", ":256", "Hero.Health cannot hold 256: u8 holds 0 to 255.")]
    [InlineData(":75", ":99999999999999999999", "Hero.Health cannot hold 99999999999999999999")]
    [InlineData(":75", ":7.5", "Hero.Health takes an integer, not '7.5'.")]
    [InlineData(":75", ":\"1.000\"", "Hero.Health takes an integer")]
    [InlineData(":75", ":1e-40", "Hero.Health takes an integer")]
    [InlineData(":75", ":null", "Hero.Health takes an integer, not 'null'.")]
    [InlineData(":75", ":{\"a\":1}", "Hero.Health takes an integer, not '{'.")]
    [InlineData(
        ":5",
        ":\"King\\u001b\"",
        "Hero.Role takes a number or one of 'Guest, Member, Admin', not 'King\\u001b'."
    )]
    [InlineData("true", "\"maybe\"", "Hero.Active takes true or false")]
    [InlineData("2024-02-29", "01/02/2024", "Hero.Joined takes a date such as 2026-03-01")]
    [InlineData("2024-02-29", "1969-12-31", "Hero.Joined cannot hold 1969-12-31")]
    [InlineData("05Z", "05", "Hero.Seen takes a time with its zone")]
    [InlineData(",15]", "]", "Hero.Skills takes an array of exactly 8 elements.")]
    [InlineData(",15]", ",15,1]", "exactly 8 elements")]
    [InlineData("\"Zoë\"", "1", "The id '1' is a duplicate.")]
    [InlineData("\"Zoë\"", "\"\"", "An empty id is not an id of Hero")]
    [InlineData("\"Zoë\"", "\"\\ud800\"", "not valid Unicode")]
    [InlineData("\"Zoë\"", "true", "\"id\" must be text or an integer")]
    [InlineData("\"id\":\"Zoë\",", "", "The record has no \"id\".")]
    [InlineData("\"id\"", "\"ttl\":5,\"id\"", "'ttl' is unknown or repeated here.")]
    [InlineData("\"Role\":", "\"Role\"", "The JSON is broken.")]
    [InlineData("]}}", "]}", "The JSON is broken.")]
    [InlineData(":75", ":[[[[[[[[[[", "depth of 8")]
    [InlineData("{\"id\"", "id,Role\n{\"id\"", "Expected a record such as")]
    public async Task A_mistake_gives_its_line_and_cause_and_nothing_is_written(string good, string bad, string cause)
    {
        var test = await TestStore.OpenAsync(StoreKind.InMemory);
        var error = await Assert.ThrowsAsync<BitfieldImportException>(() =>
            new HeroRepository(test.Store).ImportAsync(
                new MemoryStream(Utf8($"{First}\r\n\r\n{Second.Replace(good, bad)}"))
            )
        );

        Assert.StartsWith("Line 3: ", error.Message);
        Assert.Contains(cause, error.Message);
        Assert.Empty(await test.KeysAsync());
    }

    [Fact]
    public async Task Mistakes_of_the_whole_file_are_found_too()
    {
        (byte[] File, string Message)[] cases =
        [
            (Utf8($"[\n{First},\n{Second}"), "Line 3: The array has no closing bracket."),
            (Utf8($"[{First}]\n{Second}"), "Line 2: Expected nothing after the array"),
            (Utf8($"{JsonNode.Parse(First.Replace(":75", ":-1"))}"), "Line 9: Hero.Health cannot hold -1"),
            (Utf8($"{First[..^1]}\n{Second}"), "Line 2: The JSON is broken in the record that starts on line 1."),
            (Encoding.Latin1.GetBytes(Clean), "Line 2: The text is not valid Unicode. Save the file as UTF-8."),
            ([.. Encoding.Unicode.GetBytes(First), 0x00, 0xD8, 0x20, 0x00], "Line 1: The text is not valid UTF-16"),
            (Utf8($"{{\"id\":\"{new string('x', 17 << 20)}"), "Line 1: A record takes at most 16 MiB of JSON."),
        ];

        foreach (var (file, message) in cases)
        {
            Assert.StartsWith(
                message,
                (
                    await Assert.ThrowsAsync<BitfieldImportException>(() =>
                        new HeroRepository(new InMemoryBitfieldStore()).ImportAsync(new MemoryStream(file))
                    )
                ).Message
            );
        }
    }

    [Fact]
    public async Task A_seekable_stream_is_checked_to_its_end_first_and_any_other_streams()
    {
        var file = Utf8(
            string.Concat(
                Enumerable
                    .Range(0, 40_000)
                    .Select(id => $$$"""{"id":{{{id}}},"fields":{"Points":1,"Games":2}}""" + "\n")
            ) + """{"id":40000,"expiresAt":"2030-01-01T00:00:00Z"}"""
        );
        var scores = new ScoreRepository(new InMemoryBitfieldStore());

        Assert.StartsWith(
            "Line 40001: Score is packed",
            (
                await Assert.ThrowsAsync<BitfieldImportException>(() => scores.ImportAsync(new MemoryStream(file)))
            ).Message
        );
        Assert.Equal(0, await scores.ScanAsync().CountAsync());
        await Assert.ThrowsAsync<BitfieldImportException>(() =>
            scores.ImportAsync(PipeReader.Create(new MemoryStream(file)).AsStream())
        );
        Assert.Equal(32_768, await scores.ScanAsync().CountAsync());
        Assert.Equal(0, await scores.ImportAsync(new MemoryStream()));
    }

    private static byte[] Utf8(string text) => Encoding.UTF8.GetBytes(text);
}
