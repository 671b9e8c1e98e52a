namespace BitfieldMapper.Tests;

[Slow]
public class GameStatsTests
{
    private const string Project = "samples/GameStats";

    [Fact]
    public async Task The_game_prints_the_same_in_memory_and_on_Redis()
    {
        await using var server = await Servers.StartOwnAsync();
        var inMemory = await Programs.RunAsync(Project);

        Assert.StartsWith("A new player\n  PlayerStats { Gold = 1000, Kills = 0, Level = 1,", inMemory.Output);
        Assert.EndsWith(
            """
            Fight a third time: refused by Stamina
              Health 70, best score 900, stamina 6
            Heal by 50
              Health 100, best score 900, stamina 6

            """,
            inMemory.Output
        );
        Assert.Contains("Buy another: refused by Gold", inMemory.Output);
        Assert.Contains(
            "Claim it again: refused by RewardClaimed\n  PlayerStats { Gold = 151, Kills = 1, Level = 2, RewardClaimed = True, Potions = 1 }",
            inMemory.Output
        );
        Assert.Equal(inMemory with { ExitCode = 0 }, await Programs.RunAsync(Project, "--redis", server.Address));
        Assert.Equal(":10", await server.AskAsync("STRLEN sample:player:1:stats"));
    }
}
