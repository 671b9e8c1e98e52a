using System.Text.Json.Nodes;

namespace BitfieldMapper.Tests;

[BitfieldRecord("mine:{season}:miner:{id}")]
public record SeasonMiner(
    [Bits("u40", 32), MovedFrom("u16", 0)] long Gold,
    [Bits("u4", 16), MovingTo("u8", 24)] byte Level
);

public class ToolMoveTests
{
    public static MatrixTheoryData<string, int> Stages => new(["Miner", "PackedMiner"], [1, 2]);

    public static TheoryData<string> Records => ["Miner", "PackedMiner"];

    [Theory]
    [MemberData(nameof(Stages))]
    public async Task Reading_commands_find_a_value_in_either_place(string record, int deploy)
    {
        await using var miners = await MinerSession.StartAsync(record, deploy);
        var tool = miners.Tool;
        await miners.SetAsync(3, "u40", 32, 70_000);
        var stage =
            deploy == 1 ? @"deploy 1\.\n  Next: .*MovedFrom" : @"deploy 2, not finished\.\n  Next: .*finish-moves";

        foreach (var words in new[] { "layouts", $"show {record}", $"get {record} 1" })
        {
            Assert.Matches(
                $"Gold is moving from u16 at bit 0 to u40 at bit 32: {stage}",
                await tool.OutputAsync(words)
            );
        }

        Assert.Matches(
            @"(?s)A +Gold +u40 +32-71 +500 *\nB +Gold \(old place\) +u16 +0-15 +500 \(not moved\).* 0  BBBBBBBB BBBBBBBB C\.{7} EEEEEEEE AAAAAAAA",
            await tool.OutputAsync($"get {record} 1")
        );
        Assert.Matches(@"(?s)1 +500 +false +0, 9, 0.*3 +70000 ", await tool.OutputAsync($"list {record}"));
        Assert.Matches("(?s)3 +70000.*2 +60000.*1 +500", await tool.OutputAsync($"top {record} Gold"));
        Assert.Matches("(?s)1 +9.*3 +4.*2 +0", await tool.OutputAsync($"top {record} Gems[1]"));
        Assert.Matches("(?s)1 +0.*2 +0.*3 +0", await tool.OutputAsync($"top {record} Gems[2]"));
        var nearness = deploy == 1 ? "91.6% of its old limit" : "0% of its limit";
        Assert.Contains(
            $"Gold: 500 to 70000, at {nearness}\n  Values not moved yet: 2.\n",
            await tool.OutputAsync($"stats {record}")
        );

        var file = tool.Folder.Write("all.jsonl", await tool.OutputAsync($"export {record}"));
        Assert.Contains("change 0 and leave 3", await tool.OutputAsync($"import {record} --dry-run", file));
        await tool.OutputAsync($"import {record}", file);
        Assert.Equal(deploy == 1 ? (500, 0) : (0, 500), await miners.GoldAsync(1));
        Assert.Equal((0, 70_000), await miners.GoldAsync(3));
    }

    [Theory]
    [MemberData(nameof(Stages))]
    public async Task An_update_and_its_dry_run_agree(string record, int deploy)
    {
        await using var miners = await MinerSession.StartAsync(record, deploy);
        var tool = miners.Tool;
        var update = $"update {record} 1 Gold+=5 Gems[1]-=1 Gems[2]=200 --if Gold>=500 --json";

        var preview = JsonNode.Parse(await tool.OutputAsync($"{update} --dry-run"))!;
        Assert.Equal((500, 0), await miners.GoldAsync(1));
        var result = JsonNode.Parse(await tool.OutputAsync(update))!;

        Assert.Equal("""{"Gold":505,"GotGift":false,"Gems":[0,8,200]}""", result["after"]!.ToJsonString());
        Assert.True(JsonNode.DeepEquals(preview["before"], result["before"]));
        Assert.True(JsonNode.DeepEquals(preview["after"], result["after"]));
        Assert.Equal(deploy == 1 ? (505, 0) : (0, 505), await miners.GoldAsync(1));
        foreach (var flag in new[] { " --dry-run", "" })
        {
            var run = await tool.RunAsync(deploy == 1 ? 1 : 0, $"update {record} 2 Gold+=9000{flag}");
            Assert.Matches(deploy == 1 ? "old limits: .*65535" : "60000 +69000", run.Output);
        }
    }

    [Theory]
    [MemberData(nameof(Records))]
    public async Task A_token_holds_through_the_deploys(string record)
    {
        await using var miners = await MinerSession.StartAsync(record, deploy: 0);
        var firsts = new List<string>();
        for (var deploy = 0; deploy <= 2; deploy++)
        {
            await miners.DeployAsync(deploy);
            firsts.Add(await UpdateAsync(deploy));
            for (var token = 0; token <= deploy; token++)
            {
                Assert.Equal(firsts[token], await UpdateAsync(token));
            }
        }

        Assert.Equal((0, 515), await miners.GoldAsync(1));

        Task<string> UpdateAsync(int token) =>
            miners.Tool.OutputAsync($"update {record} 1 Gold+=5 --if Gold>=10 --token t{token}");
    }

    [Theory]
    [MemberData(nameof(Records))]
    public async Task A_layout_file_takes_the_recorded_stage(string record)
    {
        await using var miners = await MinerSession.StartAsync(record, deploy: 0);
        var tool = miners.Tool;
        await AddAsync(file: 1, expected: (501, 0));
        await miners.DeployAsync(1);
        await AddAsync(file: 0, expected: (502, 0));
        await AddAsync(file: 2, expected: (503, 0));
        Assert.Matches(@"Gems\[2\] +0 +7", await tool.OutputAsync("update", miners.FileOf(0), "1", "Gems[2]=7"));

        await miners.DeployAsync(2);
        await AddAsync(file: 1, expected: (0, 504));
        foreach (var file in new[] { miners.FileOf(0), miners.FileOf(3) })
        {
            Assert.Contains("would misread", await tool.ErrorAsync("update", file, "1", "Gold=1"));
            Assert.Contains("would misread", (await tool.RunAsync(0, "export", file)).Error);
        }

        await tool.OutputAsync("finish-moves", miners.FileOf(1));
        await AddAsync(file: 2, expected: (0, 505));
        await AddAsync(file: 3, expected: (0, 506));

        async Task AddAsync(int file, (long, long) expected)
        {
            await tool.OutputAsync("update", miners.FileOf(file), "1", "Gold+=1");
            Assert.Equal(expected, await miners.GoldAsync(1));
        }
    }

    [Theory]
    [MemberData(nameof(Records))]
    public async Task A_finish_waits_for_deploy_2_and_for_values_in_both_places(string record)
    {
        await using var miners = await MinerSession.StartAsync(record, deploy: 0);
        var tool = miners.Tool;
        var finish = $"finish-moves {record}";
        Assert.Contains("No field of", await tool.OutputAsync(finish));
        await miners.DeployAsync(1);
        Assert.Matches("(?s)Nothing was moved.*deploy 1", (await tool.RunAsync(1, finish)).Output);
        Assert.Equal((500, 0), await miners.GoldAsync(1));

        await miners.DeployAsync(2);
        await miners.DeployAsync(1);
        Assert.Matches("(?s)Nothing was moved.*rolled back", (await tool.RunAsync(1, finish)).Output);
        Assert.Equal((500, 0), await miners.GoldAsync(1));

        await miners.DeployAsync(2);
        await miners.SetAsync(2, "u40", 32, 7);
        const string conflict = "Gold is 60000 in its old place and 7 in its new one";
        Assert.Contains(conflict, (await tool.RunAsync(0, $"get {record} 2")).Error);
        Assert.Contains(conflict, await tool.ErrorAsync($"update {record} 2 Gold+=1 --dry-run"));
        Assert.Contains("In both places: 1.", await tool.OutputAsync($"stats {record}"));
        Assert.Matches($"Record '2': .*{conflict}", (await tool.RunAsync(1, finish)).Output);
        Assert.Contains("\"ids\":[\"2\"]", (await tool.RunAsync(1, $"{finish} --json")).Output);
        Assert.Equal((0, 500), await miners.GoldAsync(1));
        await tool.RunAsync(1, $"diff {record}", miners.FileOf(3));

        await tool.OutputAsync($"update {record} 2 Gold=60007");
        await miners.SetAsync(4, "u16", 0, 1);
        Assert.Matches("(?s)^1 record moved.*Gold has finished.*without MovedFrom", await tool.OutputAsync(finish));
        Assert.Equal((0, 60_007), await miners.GoldAsync(2));
        await tool.OutputAsync($"diff {record}", miners.FileOf(3));
        await miners.DeployAsync(3);
        Assert.Empty((await tool.RunAsync(0, $"export {record}")).Error);
    }

    [Fact]
    public async Task A_finish_covers_every_part_and_leaves_a_move_at_deploy_1()
    {
        await using var tool = await ToolSession.StartAsync(SeasonMinerCodec.Layout);
        await tool.Database.StringSetAsync("mine:1:miner:7", new byte[] { 0, 5 });
        await tool.Database.StringSetAsync("mine:2:miner:7", new byte[] { 0, 6 });
        Assert.Equal("season=1\nseason=2\n", await tool.OutputAsync("parts SeasonMiner"));

        Assert.Equal(
            """{"moved":2,"finished":["Gold"],"unfinished":["Level"],"inBothPlaces":0,"ids":[]}""" + "\n",
            await tool.OutputAsync("finish-moves SeasonMiner --json")
        );
        Assert.Matches("Gold +u40 +32-71 +6", await tool.OutputAsync("get SeasonMiner 7 --part season=2"));
    }

    [Fact]
    public async Task Diff_passes_each_deploy_and_its_rollback_and_no_skip()
    {
        await using var miners = await MinerSession.StartAsync("Miner", deploy: 0);
        for (var before = 0; before <= 3; before++)
        {
            for (var after = 0; after <= 3; after++)
            {
                var exitCode = Math.Abs(before - after) > 1 ? 1 : 0;
                await miners.Tool.RunAsync(exitCode, "diff", miners.FileOf(before), miners.FileOf(after));
            }
        }

        var grown = JsonNode.Parse(MinerSession.LayoutOf("Miner", 3).ToJson())!;
        grown["formatVersion"] = 2;
        grown["size"] = 14;
        grown["fields"]![2]!["length"] = 4;
        grown["fields"]!
            .AsArray()
            .Add(
                JsonNode.Parse(
                    """{"name":"Lives","type":"u8","offset":104,"overflow":"wrap","kind":"number","initial":3}"""
                )
            );
        var file = miners.Tool.Folder.Write("grown.json", grown.ToJsonString());
        Assert.Matches(
            "safe +Gems .* has grown.*\nsafe +Lives .* is zero in existing records",
            await miners.Tool.OutputAsync("diff", miners.FileOf(3), file)
        );
    }

    [Fact]
    public async Task A_rewritten_layout_file_lets_deploy_3_pass_and_retires_the_old_place()
    {
        await using var miners = await MinerSession.StartAsync("Miner", deploy: 0);
        var tool = miners.Tool;
        var folder = Directory.CreateDirectory(tool.Folder.PathOf("main")).FullName;
        var assembly = typeof(ToolMoveTests).Assembly.Location;
        await File.WriteAllTextAsync(FileOf(2), MinerSession.LayoutOf("Miner", 1).ToJson());
        await File.WriteAllTextAsync(FileOf(3), MinerSession.LayoutOf("Miner", 2).ToJson());

        Assert.Contains(
            "Miner: Gold is moving from u16 at bit 0 to u40 at bit 32: deploy 2.\n",
            await tool.OutputAsync("layouts --assembly", assembly, "-o", folder)
        );

        Assert.Contains("ends its move", await tool.OutputAsync("diff", FileOf(2), miners.FileOf(3)));
        await tool.OutputAsync("diff", FileOf(3), miners.FileOf(2));
        var reuse = tool.Folder.Write(
            "reuse.json",
            MinerSession
                .LayoutOf("Miner", 3)
                .ToJson()
                .Replace("GotGift", "Other")
                .Replace("\"offset\": 16", "\"offset\": 0")
        );
        Assert.Contains("reuses the retired bits", (await tool.RunAsync(1, "diff", FileOf(3), reuse)).Output);

        string FileOf(int deploy) => Path.Combine(folder, $"BitfieldMapper.Tests.Miners.Deploy{deploy}.Miner.json");
    }
}
