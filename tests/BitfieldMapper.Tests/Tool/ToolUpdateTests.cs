using System.Text.Json.Nodes;

namespace BitfieldMapper.Tests;

public class ToolUpdateTests
{
    [Fact]
    public async Task Every_kind_of_field_changes_once_for_a_token()
    {
        await using var tool = await ToolSession.StartAsync(TransferKnightCodec.Layout);
        var knights = new TransferKnightRepository(tool.Store);
        await knights.Perks.AddAsync(1, Perks.Mount | Perks.Guild);
        const string update =
            "update TransferKnight 1 Gold+=500 health+=999 Perks+=Bank Perks-=Mount Stamina-=5 Quests+=2 Born=1999-12-31 Skills[1]=7 --if Gold>=10 --if Stamina=30";

        Assert.Matches(@"(?s)Gold +1000 +1500.*Dry run", await tool.OutputAsync($"{update} --dry-run"));
        Assert.Equal(1000u, await knights.Gold.GetAsync(1));
        var first = await tool.OutputAsync($"{update} --token ticket-81", "--if", "Perks lacks Bank");
        Assert.Matches(@"(?s)Gold +1000 +1500.*Stamina +30 of 30 +25 of 30.*Applied", first);
        Assert.Equal(first, await tool.OutputAsync($"{update} --token ticket-81", "--if", "Perks lacks Bank"));

        var knight = await knights.GetAsync(1);
        Assert.Equal(1500u, knight.Gold);
        Assert.Equal(100, knight.Health);
        Assert.Equal(Perks.Guild | Perks.Bank, knight.Perks);
        Assert.Equal([0, 7], knight.Skills);
        Assert.Matches(
            @"(?s)Stamina .* 25 of 30, full at .*Quests .* 2 of 3.*ExpiresAt .* null.*Born .* 1999-12-31",
            await tool.OutputAsync("get TransferKnight 1")
        );

        await tool.OutputAsync("update TransferKnight 1 Stamina=3 Stamina+=4 Quests=1 Born=null");
        knight = await knights.GetAsync(1);
        Assert.Equal(7, knight.Stamina.At(DateTimeOffset.UtcNow));
        Assert.Equal(1, knight.Quests.At(DateTimeOffset.UtcNow));
        Assert.Null(knight.Born);
    }

    [Theory]
    [InlineData("TransferKnight 1 Gold+=5", "Gold +7 +12")]
    [InlineData("TransferKnight 2 Gold+=5 --create", "Gold +1000 +1005")]
    public async Task A_keyed_record_is_read_once(string words, string row)
    {
        await using var tool = await ToolSession.StartAsync(TransferKnightCodec.Layout);
        await new TransferKnightRepository(tool.Store).Gold.SetAsync(1, 7);

        // A change that cannot be parsed stops the tool once it has read the layout.
        var forLayout = await CountReadsAsync(() => tool.ErrorAsync("update TransferKnight 1 Gold"));
        var inAll = await CountReadsAsync(async () =>
            Assert.Matches(row, await tool.OutputAsync($"update {words} --dry-run"))
        );

        Assert.Equal(1, inAll - forLayout);

        async Task<long> CountReadsAsync(Func<Task> work)
        {
            var counts = await tool.Server.CountCommandsAsync(work);
            return counts.GetValueOrDefault("get") + counts.GetValueOrDefault("getrange");
        }
    }

    [Fact]
    public async Task A_refused_update_changes_nothing()
    {
        await using var tool = await ToolSession.StartAsync(TransferKnightCodec.Layout);
        await new TransferKnightRepository(tool.Store).Stamina.TrySpendAsync(1, 29);
        var before = await tool.Database.StringGetAsync("transfer-knight:1");
        foreach (
            var (words, field) in new[]
            {
                ("Gold+=4294967295", "Gold"),
                ("--if Gold>1000", "Gold"),
                ("Quests+=4", "Quests"),
                ("Stamina-=2", "Stamina"),
            }
        )
        {
            var run = await tool.RunAsync(1, $"update TransferKnight 1 Health=5 {words}");
            Assert.Contains($"Refused by {field}", run.Output);
        }

        Assert.Contains(
            "Change 2: TransferKnight.Health cannot hold 101",
            await tool.ErrorAsync("update TransferKnight 1 Gold=1 Health=101")
        );
        Assert.Contains("Put it in quotes", await tool.ErrorAsync("update TransferKnight 1 Gold=1 --if Gold"));
        Assert.DoesNotContain("hunter2", await tool.ErrorAsync("update TransferKnight 1 pass=hunter2"));
        Assert.Equal(before, await tool.Database.StringGetAsync("transfer-knight:1"));
    }

    [Theory]
    [InlineData("TransferKnight 7 Gold+=5", "transfer-knight:7", "\"after\":{\"Gold\":1005")]
    [InlineData("Score 7 Points+=5", "scores:0", "\"after\":{\"Points\":5")]
    public async Task A_missing_record_is_created_only_on_request(string words, string key, string after)
    {
        await using var tool = await ToolSession.StartAsync(TransferKnightCodec.Layout, ScoreCodec.Layout);
        Assert.Contains("no record has that id", (await tool.RunAsync(1, $"update {words}")).Output);
        Assert.False(await tool.Database.KeyExistsAsync(key));
        Assert.Contains(after, await tool.OutputAsync($"update {words} --create --json"));
        Assert.True(await tool.Database.KeyExistsAsync(key));
    }

    [Fact]
    public async Task A_layout_file_yields_to_the_recorded_layout()
    {
        await using var tool = await ToolSession.StartAsync(TransferKnightCodec.Layout);
        var json = TransferKnightCodec.Layout.ToJson();
        var looser = tool.Folder.Write("looser.json", json.Replace("\"max\": 100", "\"max\": 120"));
        var stale = tool.Folder.Write("stale.json", json.Replace("\"u32\"", "\"u31\""));
        Assert.Contains("0 to 100", await tool.ErrorAsync("update", looser, "1", "Health=110"));
        var unbounded = JsonNode.Parse(json)!;
        unbounded["fields"]![1]!.AsObject().Remove("max");
        unbounded["fields"]![1]!["overflow"] = "wrap";
        var early = tool.Folder.Write("early.json", unbounded.ToJsonString());
        Assert.Matches("Health +0 +100", await tool.OutputAsync("update", early, "1", "Health+=110", "--create"));
        Assert.Contains("would misread", await tool.ErrorAsync("update", stale, "1", "Gold=1"));

        await tool.Database.StringSetAsync("bitfield:layout:transfer-knight:*", """{"formatVersion":99}""");
        Assert.Contains("format version is 99", await tool.ErrorAsync("update", early, "1", "Gold=1"));
    }

    [Theory]
    [InlineData("Gold+=5 --token --dry-run", "'--token' needs a value")]
    [InlineData("Gold=+500", "Write += to add")]
    [InlineData("Gold=＋５００", "Write += to add")]
    [InlineData("Born=1970-01-01", "stands for null")]
    [InlineData("Gold+=1.000\t", "takes a whole amount")]
    public async Task A_slip_is_an_error_and_writes_nothing(string words, string cause)
    {
        await using var tool = await ToolSession.StartAsync(TransferKnightCodec.Layout);
        Assert.Contains(cause, await tool.ErrorAsync($"update TransferKnight 1 --create {words}"));
        Assert.False(await tool.Database.KeyExistsAsync("transfer-knight:1"));
    }

    [Theory]
    [InlineData("Score", "Points", "scores:0")]
    [InlineData("TransferKnight", "Gold", "transfer-knight:7")]
    public async Task A_receipt_outlives_its_record_and_is_no_stray_key(string record, string field, string key)
    {
        await using var tool = await ToolSession.StartAsync(TransferKnightCodec.Layout, ScoreCodec.Layout);
        await tool.OutputAsync($"update {record} 7 {field}=5 --create");
        var update = $"update {record} 7 {field}-=5 --token ticket-81";
        var first = await tool.OutputAsync(update);
        Assert.True(await tool.Database.KeyDeleteAsync(key));

        Assert.Equal(first, await tool.OutputAsync(update));
        Assert.False(await tool.Database.KeyExistsAsync(key));
        Assert.Empty((await tool.RunAsync(0, $"list {record}")).Error);
    }
}
