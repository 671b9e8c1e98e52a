using System.Diagnostics;

namespace BitfieldMapper.Tests;

public class ToolSweepTests
{
    public static MatrixTheoryData<string, int> Stages => new(["Miner", "PackedMiner"], [0, 1, 2]);

    [Theory]
    [MemberData(nameof(Stages))]
    public async Task Update_all_does_what_its_dry_run_counts(string record, int deploy)
    {
        await using var miners = await MinerSession.StartAsync(record, deploy);
        var tool = miners.Tool;
        await miners.SetAsync(3, "u1", 16, 1);
        var gift = $"update-all {record} Gold+=9000 GotGift=true --if GotGift=false";
        var updated = deploy == 2 ? 2 : 1;

        var preview = await tool.OutputAsync($"{gift} --dry-run");
        Assert.StartsWith($"Would update {updated} record", preview);
        Assert.Contains("GotGift would refuse 1 record.", preview);
        Assert.Equal(deploy < 2, preview.Contains("Gold would refuse 1 record."));
        Assert.Equal((500, 0), await miners.GoldAsync(1));

        Assert.Equal(
            $$"""{"updated":{{updated}},"refused":{{3 - updated}}}""" + "\n",
            await tool.OutputAsync($"{gift} --json")
        );
        Assert.Equal("0 records updated. Left 3 that refused the update.\n", await tool.OutputAsync(gift));
        Assert.Equal(deploy == 2 ? (0, 9500) : (9500, 0), await miners.GoldAsync(1));
        Assert.Equal(deploy == 2 ? (0, 69_000) : (60_000, 0), await miners.GoldAsync(2));
        Assert.Equal((0, 0), await miners.GoldAsync(4));
    }

    [Theory]
    [InlineData("Miner")]
    [InlineData("PackedMiner")]
    public async Task Delete_all_needs_yes_and_spares_other_keys(string record)
    {
        await using var miners = await MinerSession.StartAsync(record, deploy: 1);
        var tool = miners.Tool;
        await tool.Database.StringSetAsync("miner:1:name", "Ann");

        Assert.Contains("--yes", await tool.ErrorAsync($"delete-all {record}"));
        await tool.ErrorAsync($"delete-all {record} 1 --yes");
        Assert.StartsWith(
            "Would delete 3 records, in keys like 'miner",
            await tool.OutputAsync($"delete-all {record} --dry-run --yes")
        );
        Assert.Equal("3 records deleted.\n", await tool.OutputAsync($"delete-all {record} --yes"));

        Assert.Contains("Showing 0 of 0", await tool.OutputAsync($"list {record}"));
        Assert.Equal("Ann", await tool.Database.StringGetAsync("miner:1:name"));
    }

    [Fact]
    public async Task Only_the_named_part_is_swept()
    {
        await using var tool = await ToolSession.StartAsync(SeasonMinerCodec.Layout);
        await tool.Database.StringSetAsync("mine:1:miner:7", new byte[] { 0, 5 });
        await tool.Database.StringSetAsync("mine:2:miner:7", new byte[] { 0, 6 });

        Assert.Contains("needs --part", await tool.ErrorAsync("delete-all SeasonMiner --yes"));
        await tool.OutputAsync("update-all SeasonMiner Gold=1 --part season=1");
        await tool.OutputAsync("delete-all SeasonMiner --yes --part season=1");

        Assert.False(await tool.Database.KeyExistsAsync("mine:1:miner:7"));
        Assert.Equal(new byte[] { 0, 6 }, (byte[]?)await tool.Database.StringGetAsync("mine:2:miner:7"));
    }

    [Theory]
    [InlineData("Gold+=1", "not safe")]
    [InlineData("Gold+=1 GotGift=true", "not safe")]
    [InlineData("Gold+=1 GotGift=false --if GotGift=false", "not safe")]
    [InlineData("Gold+=1 GotGift=true --if GotGift=false", "safe: its condition")]
    [InlineData("GotGift=true --if Gold>0", "safe: it sets")]
    public async Task A_failure_says_whether_a_repeat_is_safe(string words, string verdict)
    {
        await using var miners = await MinerSession.StartAsync("Miner", deploy: 2);
        await miners.SetAsync(2, "u40", 32, 7);
        Assert.Contains(
            "in both places in 1 record",
            (await miners.Tool.RunAsync(1, $"update-all Miner {words} --dry-run")).Output
        );

        Assert.Matches(
            $"may have been changed.* A repeat is {verdict}.*\nerror: .*Gold is 60000 in its old place",
            await miners.Tool.ErrorAsync($"update-all Miner {words}")
        );
    }

    [Fact]
    [Slow]
    public async Task An_interrupted_update_says_how_far_it_came()
    {
        await using var tool = await ToolSession.StartAsync(ScoreCodec.Layout);
        await tool.Database.ScriptEvaluateAsync(
            "for page = 0, 4999 do redis.call('SET', 'scores:' .. page, string.rep('a', 8000)) end"
        );
        var process = Programs.Start(
            Programs.Tool,
            ["update-all", "Score", "Points+=1", "--redis", tool.Server.Address]
        );

        // More pages than two groups hold, so one group has been reported.
        const string changedPages = """
            local count = 0
            for page = 0, 4999 do
              count = count + (redis.call('GETRANGE', 'scores:' .. page, 3, 3) == 'b' and 1 or 0)
            end
            return count
            """;
        while (!process.HasExited && (long)await tool.Database.ScriptEvaluateAsync(changedPages) < 100)
        {
            await Task.Delay(10, TestContext.Current.CancellationToken);
        }

        // The tool takes this as it does Ctrl+C, which a background process may ignore.
        using var signal = Process.Start("sh", ["-c", $"kill -TERM {process.Id}"]);
        var run = await Programs.FinishAsync(process);

        Assert.Matches("reaching at least [0-9,]+ records.*A repeat is not safe.*\nerror: Stopped.", run.Error);
        Assert.Equal(2, run.ExitCode);
    }
}
