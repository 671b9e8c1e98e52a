namespace BitfieldMapper.Tests;

[Slow, AnyServer]
public class SqlPlayersTests
{
    [Fact]
    public async Task A_player_goes_on_from_the_row_in_memory_and_on_Redis()
    {
        using var folder = new TempFolder();
        await using var server = await Servers.StartOwnAsync();
        string[] database = ["--database", folder.PathOf("players.db")];

        var first = await Programs.RunAsync("samples/SqlPlayers", database);
        var second = await Programs.RunAsync("samples/SqlPlayers", [.. database, "--redis", server.Address]);

        Assert.Equal(
            """
            Before the session, SQLite has Ann with kills 500, gold 1000 and potions 0.
              A fight: 501 kills, 1020 gold
              A fight: 502 kills, 1040 gold
              A fight: 503 kills, 1060 gold
              A potion for 100 gold
              Player 2 exists: False
            After the session, SQLite has Ann with kills 503, gold 960 and potions 1.

            """,
            first.Output
        );
        Assert.EndsWith("with kills 506, gold 920 and potions 2.\n", second.Output);
        Assert.Matches(@"^:3\d{3}$", await server.AskAsync("TTL sql-player:1"));
    }
}
