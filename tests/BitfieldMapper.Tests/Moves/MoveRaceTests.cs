namespace BitfieldMapper.Tests;

/// <summary>Another build writes between the read that finds a value and the script that moves it.</summary>
public class MoveRaceTests
{
    [Fact]
    public async Task Gold_that_is_spent_after_the_finish_has_scanned_it_stays_spent()
    {
        await using var site = await Proxied.StartAsync();
        await using var direct = await site.Server.ConnectAsync();
        var other = new RedisBitfieldStore(direct.GetDatabase());
        var one = new Miner1Repository(other);
        await one.Gold.SetAsync(1, 100);
        BeforeScript(site, "miner:1", number: 1, () => one.Gold.IncrementAsync(1, -30));

        Assert.Equal(1, await new Miner2Repository(site.Store).FinishMovesAsync());

        Assert.Equal((0, 70), await PlacesAsync(other));
    }

    [Fact]
    public async Task A_move_never_overwrites_a_value_that_has_reached_the_new_place()
    {
        await using var site = await Proxied.StartAsync();
        await using var direct = await site.Server.ConnectAsync();
        var other = new RedisBitfieldStore(direct.GetDatabase());
        await new Miner0Repository(other).Gold.SetAsync(1, 100);

        // The first script is the plan that finds the value in its old place, and the second moves it.
        BeforeScript(site, "miner:1", number: 2, () => new Miner3Repository(other).Gold.SetAsync(1, 900));
        var two = new Miner2Repository(site.Store);
        var error = await Assert.ThrowsAsync<BitfieldException>(() => two.Gold.IncrementAsync(1, 1));

        Assert.Contains("Gold is 100 in its old place and 900 in its new one", error.Message);
        Assert.Equal((100, 900), await PlacesAsync(other));
    }

    /// <summary>Holds up one of the scripts on a key, counted from 1, until a write has been made.</summary>
    private static void BeforeScript(Proxied site, string key, int number, Func<Task> write)
    {
        var seen = 0;
        site.Proxy.Interfere = words =>
        {
            if (Proxied.Scripts.Contains(words[0]) && words.Contains(key) && ++seen == number)
            {
                write().Wait();
            }

            return null;
        };
    }

    private static async Task<(long Old, long New)> PlacesAsync(BitfieldStore store) =>
        (await new Miner0Repository(store).Gold.GetAsync(1), await new Miner3Repository(store).Gold.GetAsync(1));
}
