using System.Text.Json.Nodes;

namespace BitfieldMapper.Tests;

public class ToolQueryTests
{
    [Fact]
    public async Task List_top_and_stats_read_packed_records()
    {
        await using var tool = await ToolSession.StartAsync(ScoreCodec.Layout);
        Assert.Contains("Points: no values", await tool.OutputAsync("stats Score"));
        var scores = new ScoreRepository(tool.Store);
        await scores.SetAsync(2000, new(10, 1));
        await scores.SetAsync(30, new(89, 1u << 31));
        await scores.SetAsync(4, new(19, 1));

        Assert.Matches(
            @"\n4 +19 +1 *\n30 +89 +2147483648 *\nShowing 2 of 3",
            await tool.OutputAsync("list Score --limit 2")
        );
        Assert.Matches(@"\n30 +89 *\n4 +19 *\n$", await tool.OutputAsync("top Score points --limit 2"));
        Assert.Equal(
            """[{"id":"4","value":1}]""" + "\n",
            await tool.OutputAsync("top Score Games --lowest --limit 1 --json")
        );
        Assert.Contains("Games: 1 to 2147483648, at 50% of its limit", await tool.OutputAsync("stats Score"));

        var stats = JsonNode.Parse(await tool.OutputAsync("stats Score --json"))!;
        var memory =
            (long)await tool.Database.ExecuteAsync("MEMORY", "USAGE", "scores:0")
            + (long)await tool.Database.ExecuteAsync("MEMORY", "USAGE", "scores:2");
        Assert.Equal(3, (long)stats["records"]!);
        Assert.Equal(memory, (long)stats["memoryBytes"]!);
        Assert.Equal(
            [2, 0, 0, 0, 0, 0, 0, 1],
            stats["fields"]!["Points"]!["histogram"]!.AsArray().Select(bucket => (int)bucket!["count"]!)
        );

        var file = tool.Folder.Write("in.csv", "id,Points,Games\n4,19,1\n30,1,1\n31,1,1\n32,0,0\n");
        Assert.Equal(
            "4 records checked.\nWould create 1, change 1 and leave 2 unchanged.\n",
            await tool.OutputAsync("import Score --dry-run", file)
        );
    }

    [Fact]
    public async Task Keys_with_a_part_need_its_value_and_strays_are_counted()
    {
        await using var tool = await ToolSession.StartAsync();
        await tool.Database.StringSetAsync("stock:42:202403", new byte[] { 0, 12 });
        await tool.Database.StringSetAsync("stock:42:202404", new byte[] { 0, 13 });
        var json = TransferStockCodec.Layout.ToJson().Replace("transfer-stock", "stock");
        var parted = tool.Folder.Write("parted.json", json);
        var plain = tool.Folder.Write("plain.json", json.Replace(":{month}", ""));

        Assert.Equal(
            """{"id":"42","fields":{"Count":12}}""" + "\n",
            await tool.OutputAsync("export --part month=202403", parted)
        );
        Assert.Contains(
            "needs --part month=<value>. In use: month=202403; month=202404.",
            await tool.ErrorAsync("export", parted)
        );
        Assert.Equal("month=202403\nmonth=202404\n", await tool.OutputAsync("parts", parted));
        await tool.OutputAsync("update --part month=202404", parted, "42", "Count+=1");
        Assert.Matches("42 +14", await tool.OutputAsync("list --part month=202404", parted));
        foreach (var command in (string[])["export", "list", "stats"])
        {
            Assert.Contains("Left out 2 keys", (await tool.RunAsync(0, command, plain)).Error);
        }
    }

    [Fact]
    public async Task A_csv_file_is_exported_previewed_and_imported()
    {
        await using var tool = await ToolSession.StartAsync(HeroCodec.Layout);
        var heroes = new HeroRepository(tool.Store);
        foreach (var id in (int[])[1, 2, 3])
        {
            await heroes.SetAsync(id, Hero.Sample);
        }

        var file = tool.Folder.PathOf("heroes.csv");
        await tool.OutputAsync("export Hero -o", file);
        Assert.StartsWith("id,Role,", await File.ReadAllTextAsync(file));
        await heroes.DeleteAsync(1);
        await heroes.Active.SetAsync(2, false);
        Assert.Equal(
            "3 records checked.\nWould create 1, change 1 and leave 1 unchanged.\n",
            await tool.OutputAsync("import Hero --dry-run", file)
        );
        Assert.False(await tool.Database.KeyExistsAsync("hero:1"));

        var renamed = tool.Folder.Write("heroes.txt", await File.ReadAllTextAsync(file));
        Assert.Equal("3 records imported.\n", await tool.OutputAsync("import Hero --format csv", renamed));
        Assert.True(await heroes.Active.GetAsync(2));
        Assert.Contains("75 (raw)", await tool.OutputAsync("get Hero 1"));
        Assert.Matches("1 +15", await tool.OutputAsync("top Hero Skills[7]"));
    }

    [Fact]
    public async Task Show_and_layouts_give_the_rules()
    {
        await using var tool = await ToolSession.StartAsync(TransferKnightCodec.Layout, TransferStockCodec.Layout);
        Assert.Matches(
            "(?s)Initial 1000.*0 to 100.*refills every 3600 s.*resets each month.*zero is null.*milliseconds",
            await tool.OutputAsync("show TransferKnight")
        );
        Assert.Contains("Id long", await tool.OutputAsync("layouts"));
    }

    [Fact]
    public async Task A_connection_error_names_the_address_and_no_piece_of_the_password()
    {
        await using var server = await Servers.StartOwnAsync("requirepass right");
        var run = await InProcessTool.RunAsync("doctor", "--redis", $"{server.Address},password=hunter2");
        Assert.Contains($"Redis at {server.Address} refused", run.Error);
        Assert.DoesNotContain("hunter2", run.Error);
    }

    [Fact]
    [Slow, AnyServer]
    public async Task A_web_app_gives_its_layout_files_without_its_dependencies()
    {
        await using var tool = await ToolSession.StartAsync();
        var alone = tool.Folder.PathOf("GameApi.dll");
        File.Copy(Checkout.AssemblyOf("samples/GameApi"), alone);
        var main = tool.Folder.PathOf("main");
        var branch = tool.Folder.PathOf("branch");
        await tool.OutputAsync("layouts --assembly", alone, "-o", main);
        await tool.OutputAsync("layouts --assembly", alone, "-o", branch);
        Assert.Equal("No changes.\n", await tool.OutputAsync("diff", main, branch));

        var file = Directory.GetFiles(branch)[0];
        var json = await File.ReadAllTextAsync(file);
        await File.WriteAllTextAsync(file, json.Replace("\"keyTemplate\": \"", "\"keyTemplate\": \"v2:"));
        Assert.Contains("The key template changed", (await tool.RunAsync(1, "diff", main, branch)).Output);
        Assert.Contains("not a .NET assembly", await tool.ErrorAsync("layouts --assembly", file));
    }

    [Fact]
    [Slow, AnyServer]
    public async Task A_rewritten_layout_file_keeps_the_bits_of_a_removed_field_retired()
    {
        await using var tool = await ToolSession.StartAsync();
        var assembly = Checkout.AssemblyOf("samples/GameApi");
        var main = tool.Folder.PathOf("main");
        await tool.OutputAsync("layouts --assembly", assembly, "-o", main);
        var file = Directory
            .GetFiles(main)
            .First(path => Layouts.FromJson(File.ReadAllText(path)).RecordsPerKey is null);
        var layout = JsonNode.Parse(await File.ReadAllTextAsync(file))!;
        var size = (int)layout["size"]!;
        layout["size"] = size + 1;
        layout["fields"]!
            .AsArray()
            .Add(
                JsonNode.Parse(
                    $$"""{"name":"Old","type":"u8","offset":{{size * 8}},"overflow":"wrap","kind":"number"}"""
                )
            );
        await File.WriteAllTextAsync(file, layout.ToJsonString());

        await tool.OutputAsync("layouts --assembly", assembly, "-o", main);

        var reuse = tool.Folder.Write("reuse.json", layout.ToJsonString().Replace("\"Old\"", "\"New\""));
        Assert.Contains("reuses the retired bits", (await tool.RunAsync(1, "diff", file, reuse)).Output);
    }

    [Fact]
    public async Task A_json_export_under_a_csv_name_is_imported()
    {
        await using var tool = await ToolSession.StartAsync(ScoreCodec.Layout);
        var file = tool.Folder.Write("old.csv", """{"id":"4","fields":{"Points":19,"Games":1}}""");
        await tool.OutputAsync("import Score", file);
        Assert.Equal(new(19, 1), await new ScoreRepository(tool.Store).GetAsync(4));
    }
}
