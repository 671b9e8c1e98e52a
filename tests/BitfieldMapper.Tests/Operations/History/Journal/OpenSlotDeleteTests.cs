namespace BitfieldMapper.Tests;

/// <summary>What <see cref="JournalHistoryTests"/> meets only by chance.</summary>
[Slow]
public class OpenSlotDeleteTests
{
    // In an open slot, a script cannot read a key that it has deleted.
    [Fact]
    public async Task A_delete_leaves_its_entries_while_its_slot_moves()
    {
        Servers.RequireRedisServer();
        await using var cluster = await RedisCluster.StartAsync();
        var store = new RedisBitfieldStore(cluster.Connection.GetDatabase());
        var boxes = new JournaledRealm(store, 0).Boxes;
        await boxes.Gems.SetAsync(1, 7);
        await boxes.Gems.SetAsync(2, 8);
        var move = await cluster.OpenSlotAsync(JournaledRealm.Anchors[0]);

        Assert.True(await boxes.DeleteAsync(1));
        await move.MoveKeysAsync(10);
        Assert.True(await boxes.DeleteAsync(2));
        await move.FinishAsync();

        Assert.Equal(["Gems 500>7", "Gems 7>500"], await boxes.HistoryAsync(1));
        Assert.Equal(["Gems 500>8", "Gems 8>500"], await boxes.HistoryAsync(2));
    }
}
