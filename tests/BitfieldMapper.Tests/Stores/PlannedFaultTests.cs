namespace BitfieldMapper.Tests;

public class PlannedFaultTests
{
    private readonly InMemoryBitfieldStore _store = new();

    [Theory]
    [InlineData(InMemoryFault.TimeoutBeforeWrite, typeof(BitfieldConnectionException), 1)]
    [InlineData(InMemoryFault.TimeoutAfterWrite, typeof(BitfieldConnectionException), 2)]
    [InlineData(InMemoryFault.ServerRefusal, typeof(BitfieldServerException), 1)]
    public async Task A_fault_passes_over_reads_and_strikes_one_write(InMemoryFault fault, Type error, uint kills)
    {
        var players = new PlayerStatsRepository(_store);
        _store.FailNextWrite(fault, skip: 1);
        await players.Kills.IncrementAsync(1, 1);
        await players.Kills.GetAsync(1);

        await Assert.ThrowsAsync(error, () => players.Kills.IncrementAsync(1, 1));

        Assert.Equal(kills + 1, await players.Kills.IncrementAsync(1, 1));
    }

    [Fact]
    public async Task A_failed_batch_says_which_entries_were_applied()
    {
        var players = new PlayerStatsRepository(_store);
        var batch = players.CreateBatch();
        batch.Increment(players.Kills, 1, 1);
        batch.Increment(players.Kills, 2, 1);
        _store.FailNextWrite(InMemoryFault.ServerRefusal, skip: 1);

        var error = await Assert.ThrowsAsync<BitfieldBatchException>(() => batch.ExecuteAsync());

        Assert.Equal([0], error.Applied);
        Assert.Equal([1], error.NotSent);
    }

    [Fact]
    public void Two_faults_cannot_share_a_write()
    {
        _store.FailNextWrite(InMemoryFault.ServerRefusal);

        Assert.Throws<ArgumentException>(() => _store.FailNextWrite(InMemoryFault.TimeoutAfterWrite));
    }
}
