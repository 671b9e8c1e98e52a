namespace BitfieldMapper.Tests.Sources;

public class FailoverRepairTests
{
    [Fact]
    public async Task After_a_restore_a_record_that_is_behind_its_row_is_unloaded_unless_it_is_written_first()
    {
        await using var server = await Servers.StartOwnAsync();
        await using var redis = await FaultTests.ConnectAsync(server.Address);
        var table = PaladinTable.With(4);
        var paladins = new PaladinRepository(new RedisBitfieldStore(redis.GetDatabase()), table);
        await paladins.GetManyAsync([1, 2, 3, 4]);
        await paladins.SaveChangesAsync();
        var backup = await server.SnapshotAsync();
        await Task.WhenAll(paladins.Kills.IncrementAsync(1, 10), paladins.Kills.IncrementAsync(2, 10));
        await paladins.SaveChangesAsync();
        table.Rows.Remove(3, out _);
        await paladins.DeleteAsync(3);
        Assert.Single(table.Loads);

        await server.RestoreAsync(backup);
        await Wait.UntilAsync("the client is back", () => paladins.ExistsAsync(2));
        await paladins.Kills.IncrementAsync(2, 1);
        await paladins.SaveChangesAsync();
        await paladins.SaveChangesAsync();

        Assert.Equal(2, table.Loads.Count);
        Assert.Equal(":2", await server.AskAsync("EXISTS paladin:2 paladin:4"));
        Assert.Equal(
            [510, 501, null, 500],
            (await paladins.FindManyAsync([1, 2, 3, 4])).Select(paladin => paladin?.Kills)
        );
        Assert.Equal(501, table.Rows[2].Kills);
    }

    [Fact]
    public async Task A_deleted_player_who_is_written_during_the_repair_is_unloaded_by_the_next()
    {
        await using var server = await Servers.StartOwnAsync();
        await using var redis = await server.ConnectAsync();
        var table = PaladinTable.With(1);
        var paladins = new PaladinRepository(new RedisBitfieldStore(redis.GetDatabase()), table);
        await paladins.GetAsync(1);
        table.Rows.Clear();
        await server.AskAsync("SET bitfield:servers:paladin:* others");
        table.AfterLoad = () => paladins.Kills.IncrementAsync(1, 1);

        await paladins.SaveChangesAsync();
        Assert.Equal(":1", await server.AskAsync("EXISTS paladin:1"));
        table.ComeBack();
        await paladins.SaveChangesAsync();

        Assert.Null(await paladins.FindAsync(1));
    }

    [Fact]
    public async Task A_string_that_is_too_short_to_be_a_record_is_left_alone()
    {
        await using var server = await Servers.StartOwnAsync();
        await using var redis = await server.ConnectAsync();
        var table = PaladinTable.With(0);
        await server.AskAsync("MSET paladin:next 12345 bitfield:servers:paladin:* others");

        await new PaladinRepository(new RedisBitfieldStore(redis.GetDatabase()), table).SaveChangesAsync();

        Assert.Equal(":-1", await server.AskAsync("PTTL paladin:next"));
        Assert.Empty(table.Loads.Concat(table.Saves));
    }
}
