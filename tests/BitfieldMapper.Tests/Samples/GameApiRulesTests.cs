using System.Text.Json.Nodes;
using static System.Net.HttpStatusCode;

namespace BitfieldMapper.Tests;

/// <summary>Games that are started with rules of their own, or lose their Redis.</summary>
[Slow, AnyServer]
public class GameApiRulesTests
{
    [Fact]
    public async Task Two_processes_on_one_Redis_share_one_limit()
    {
        string[] rules = ["--Rules:Actions:Max=5", "--Rules:Actions:Every=00:10:00"];
        await using var server = await Servers.StartOwnAsync();
        using var first = await RunningGame.StartAsync(server.Address, settings: rules);
        using var second = await RunningGame.StartAsync(server.Address, settings: rules);

        var statuses = await Task.WhenAll(
            Enumerable.Range(0, 8).Select(i => (i % 2 == 0 ? first : second).StatusOfAsync("7/potions", $"order-{i}"))
        );

        Assert.Equal(5, statuses.Count(status => status == OK));
        Assert.Equal(3, statuses.Count(status => status == TooManyRequests));
        foreach (var game in new[] { first, second })
        {
            using var refused = await game.Http.PostAsync("/players/007/quests", null);
            Assert.Equal(TooManyRequests, refused.StatusCode);
            Assert.InRange(refused.Headers.RetryAfter!.Delta!.Value.TotalSeconds, 300, 600);
            Assert.Equal(OK, await game.StatusOfAsync("8/quests"));
        }

        Assert.Equal((500, 5), await first.GoodsAsync(7));
    }

    [Fact]
    public async Task Stamina_and_quests_follow_the_configuration()
    {
        using var game = await RunningGame.StartAsync(
            redis: null,
            settings: ["--Rules:Stamina:Max=45", "--Rules:Quests:Max=4", "--Rules:Quests:Period=Month"]
        );
        for (var i = 0; i < 4; i++)
        {
            Assert.Equal(OK, await game.StatusOfAsync("1/battles?score=1"));
            Assert.Equal(OK, await game.StatusOfAsync("1/quests"));
        }

        Assert.Equal(Conflict, await game.StatusOfAsync("1/battles?score=1"));
        Assert.Equal(Conflict, await game.StatusOfAsync("1/quests"));
        Assert.Equal(new(1200, 0, 1, Stamina: 5, QuestsToday: 4), await game.PlayerAsync(1));
    }

    [Theory]
    [InlineData("--Rules:Actions:Every=01:00:00", "Allowance.Actions would start afresh too soon")]
    [InlineData("--Rules:Stamina:Max=9", "Player.Stamina holds at most 9")]
    [InlineData("--Rules:Quests:Max=21", "Player.Quests holds at most 20")]
    [InlineData("--Rules:Quests:Zone=Asia/Tokyo", "'Zone'")]
    [InlineData("--Rules:Stamnia:Max=50", "'Stamnia'")]
    public async Task A_rule_that_cannot_work_stops_the_start(string rule, string reason)
    {
        var run = await Programs.RunAsync("samples/GameApi", "--urls=http://127.0.0.1:0", rule);

        Assert.NotEqual(0, run.ExitCode);
        Assert.Contains(reason, run.Error);
    }

    [Fact]
    public async Task An_action_whose_limit_cannot_be_checked_is_told_to_try_again()
    {
        await using var server = await Servers.StartOwnAsync();
        using var game = await RunningGame.StartAsync(server.Address);
        await server.AskAsync("CONFIG SET min-replicas-to-write 1");

        // The route would answer 400, so this shows that the request did not get there.
        Assert.Equal(ServiceUnavailable, await game.StatusOfAsync("1/potions"));
    }

    [Fact]
    public async Task The_OpenAPI_document_describes_a_player_and_the_limit()
    {
        using var game = await RunningGame.StartAsync(redis: null);
        var document = JsonNode.Parse(await game.Http.GetStringAsync("/openapi/v1.json"))!;
        var responses = document["paths"]!["/players/{id}/quests"]!["post"]!["responses"]!;

        Assert.Equal(["200", "409", "429"], responses.AsObject().Select(each => each.Key).Order());
        Assert.Contains("#/components/schemas/PlayerView", responses["200"]!.ToJsonString());
        Assert.All(document["components"]!["schemas"]!.AsObject(), schema => Assert.NotNull(schema.Value!["type"]));
    }
}
