namespace BitfieldMapper.Tests;

[Slow]
public class MovingSlotQueryTests
{
    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_redirected_query_keeps_the_connection(bool moveHasEnded)
    {
        Servers.RequireRedisServer();
        await using var cluster = await RedisCluster.StartAsync();
        var store = new RedisBitfieldStore(cluster.Connection.GetDatabase(), new() { KeyPrefix = "{game}:" });
        var ladder = new RungRepository(store, season: 1);
        await ladder.SetManyAsync(Enumerable.Range(0, 96).Select(id => (id, new Rung(1))));
        var drops = 0;
        cluster.Connection.ConnectionFailed += (_, _) => Interlocked.Increment(ref drops);
        var move = await cluster.OpenSlotAsync("{game}");
        await move.MoveKeysAsync(100);
        if (moveHasEnded)
        {
            await move.FinishAsync();
        }

        Assert.Equal(96, await ladder.CountAsync());
        Assert.Equal(0, drops);
    }
}
