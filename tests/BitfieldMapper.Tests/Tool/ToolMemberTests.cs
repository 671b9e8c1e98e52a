using BitfieldMapper.Tests.Ordinary;

namespace BitfieldMapper.Tests;

/// <summary>The tool shows and takes values in their members' own terms.</summary>
public class ToolMemberTests
{
    [Fact]
    public async Task Decimals_nulls_index_names_and_groups_are_taken_and_shown()
    {
        await using var tool = await ToolSession.StartAsync(Ordinary.HeroCodec.Layout);
        var heroes = new Ordinary.HeroRepository(tool.Store);

        await tool.OutputAsync(
            "update Hero 7 --create Balance=12.50 Wallet[Gems]+=5 wallet[dust]=2 Equipment[1].Durability=9 GuildId=0"
        );
        var report = await tool.OutputAsync(
            "update Hero 7 Balance-=4,99 GuildId=null Wallet[1]+=1 --if Balance>=12.5 --if GuildId<1"
        );

        Assert.Matches(@"Balance +12\.50 +7\.51\s+GuildId +0 +null\s+Wallet\[Gems\] +5 +6", report);
        var hero = await heroes.GetAsync(7);
        Assert.Equal((7.51m, null, 6u, 2u), (hero.Balance, hero.GuildId, hero.Wallet[1], hero.Wallet[2]));
        Assert.Matches(
            @"(?s)Gold: 0, Gems: 6, Dust: 2, 3: 0.*Equipment\[1\]\.Durability +u8 +392-399 +9",
            await tool.OutputAsync("get Hero 7")
        );
        Assert.Matches(@"0\.00 to 10995116277\.75 +Scale 2", await tool.OutputAsync("show Hero"));
        Assert.Matches(@"Wallet\[Gems\]\s+7 +6", await tool.OutputAsync("top Hero Wallet[Gems]"));
        Assert.Matches(@"""value"": ?7\.51", await tool.OutputAsync("top Hero Balance --json"));
        Assert.Matches(@"""min"": ?7\.51", await tool.OutputAsync("stats Hero --json"));
        Assert.Contains(
            "Refused by GuildId",
            (await tool.RunAsync(1, "update Hero 7 Balance=0 --if GuildId<9")).Output
        );
        Assert.Contains("Refused by Wallet[Gold]", (await tool.RunAsync(1, "update Hero 7 Wallet[Gold]-=1")).Output);
        Assert.Matches("GuildId +null +3", await tool.OutputAsync("update Hero 7 GuildId+=3 --if GuildId=null"));
    }

    [Fact]
    public async Task What_is_past_the_scale_or_in_doubt_changes_nothing()
    {
        await using var tool = await ToolSession.StartAsync(DriverCodec.Layout);

        Assert.Contains(
            "at most 2 decimal places, or null, not '0.125'",
            await tool.ErrorAsync("update Driver 1 --create Lap=0.125")
        );
        Assert.Contains("could mean 1000 or 1.0000", await tool.ErrorAsync("update Driver 1 --create Lap+=1.000"));
        Assert.Contains("Handicap cannot be added to", await tool.ErrorAsync("update Driver 1 --create Handicap+=1"));
        Assert.Contains(
            "Test for it with =",
            await tool.ErrorAsync("update Driver 1 --create Lap=1 --if Handicap>null")
        );
        Assert.Contains(
            "or by one of 'Gold, Gems, Dust'",
            await tool.ErrorAsync("update Driver 1 --create Wins[Iron]=1")
        );
        Assert.Equal(0, await new DriverRepository(tool.Store).CountAsync());
    }

    [Fact]
    public async Task A_long_bool_array_shows_what_is_set_and_a_history_shows_values()
    {
        await using var tool = await ToolSession.StartAsync(StableCodec.Layout);
        await tool.OutputAsync("update Stable 1 --create Rent=0.5");
        Assert.Matches("Achievements .* none set", await tool.OutputAsync("get Stable 1"));

        await tool.OutputAsync(
            "update Stable 1",
            [.. new[] { 0, 17, 18, 19, 299 }.Select(index => $"Achievements[{index}]=true")]
        );

        Assert.Contains("set: 0, 17-19, 299", await tool.OutputAsync("get Stable 1"));
        Assert.Matches(@"Rent +null +0\.50", await tool.OutputAsync("history Stable 1"));
        Assert.Matches(@"""before"": ?null,\s*""after"": ?0\.50", await tool.OutputAsync("history Stable 1 --json"));
    }

    [Fact]
    public async Task A_history_shows_the_values_of_removed_decimals_and_nullables()
    {
        var level = new FieldLayout("Level", "u8", 0) { Rules = new() { IsJournaled = true } };
        var cash = new FieldLayout("Cash", "u16", 8)
        {
            Rules = new() { IsJournaled = true, Scale = 2 },
        };
        var guild = new FieldLayout("Guild", "u8", 24, Overflow.Fail)
        {
            Rules = new() { IsJournaled = true, IsNullable = true },
        };
        await using var tool = await ToolSession.StartAsync(
            new RecordLayout("Till", "till:{id}", 4, null, level, cash, guild)
        );
        await tool.OutputAsync("update Till 1 --create Cash=12.50 Guild=7");

        await tool.Store.EnsureLayoutAsync(new RecordLayout("Till", "till:{id}", 4, null, level));

        var history = await tool.OutputAsync("history Till 1");
        Assert.Matches(@"Cash +0\.00 +12\.50", history);
        Assert.Matches("Guild +null +7", history);
    }
}
