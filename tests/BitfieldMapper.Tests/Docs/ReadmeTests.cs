namespace BitfieldMapper.Tests.Docs;

/// <summary>The two purchases that README.md opens with.</summary>
[Slow]
public class ReadmeTests
{
    [Fact]
    public async Task The_hand_written_purchase_hands_out_a_free_potion()
    {
        await using var server = await Servers.StartOwnAsync();
        await using var redis = await server.ConnectAsync();
        await server.AskAsync("BITFIELD demo:1 SET u32 #0 30");

        // begin-snippet: readme-by-hand
        var purchase = "demo:1 OVERFLOW FAIL INCRBY u32 #0 -100 INCRBY u8 64 1";
        var reply = await redis.GetDatabase().ExecuteAsync("BITFIELD", [.. purchase.Split(' ')]);
        // [nil, 1]: the player keeps the 30 gold, and gets the potion
        // end-snippet

        Assert.True(reply[0].IsNull);
        Assert.Equal(1, (int)reply[1]);
        Assert.Equal([0, 0, 0, 30, 0, 0, 0, 0, 1], (byte[]?)await redis.GetDatabase().StringGetAsync("demo:1"));
    }

    [Fact]
    public async Task The_program_refuses_it_and_stores_the_pictured_bits()
    {
        await using var server = await Servers.StartOwnAsync();
        await using var redis = await server.ConnectAsync();

        var run = await Programs.RunAsync("samples/Purchase", server.Address);

        Assert.Equal(new(0, "Gold\nPlayer { Gold = 30, Kills = 5, Potions = 0 }\n", ""), run);
        Assert.Equal([0, 0, 0, 30, 0, 0, 0, 5, 0], (byte[]?)await redis.GetDatabase().StringGetAsync("demo:1"));
    }

    [Fact]
    public void It_names_the_client_version_that_the_package_needs()
    {
        var packages = File.ReadAllLines(Checkout.PathOf("Directory.Packages.props"));
        var version = packages.Single(line => line.Contains("\"StackExchange.Redis\"")).Split('"')[3];

        Assert.Contains($"StackExchange.Redis {version}", File.ReadAllText(Checkout.PathOf("README.md")));
    }
}
