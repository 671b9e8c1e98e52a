using System.Transactions;
using static BitfieldMapper.Tests.Sources.LoadTests;

namespace BitfieldMapper.Tests.Sources;

public class SaveTests
{
    [Theory, EveryStore]
    public async Task Many_writes_become_one_save_by_any_process(StoreKind kind)
    {
        var (test, table, paladins) = await OpenAsync(kind, rows: 3);
        await Task.WhenAll(Enumerable.Range(0, 20).Select(i => paladins.Kills.IncrementAsync(1 + (i % 2), 1)));
        await paladins.GetAsync(3);
        await test.PutHashAsync("paladin:names");
        var other = new PaladinRepository(test.Store, table);

        Assert.Equal(2, await other.SaveChangesAsync());
        Assert.Equal(0, await other.SaveChangesAsync());

        Assert.Equal([2], table.Saves);
        Assert.Equal(await paladins.GetAsync(1), table.Rows[1]);
        Assert.Equal(510, table.Rows[2].Kills);
        Assert.InRange((await paladins.TimeToLiveAsync(1))!.Value.TotalMinutes, 55, 60);
        Assert.Null(await test.Store.TimeToLiveAsync("paladin:names"));
    }

    [Fact]
    public async Task An_unsaved_record_never_expires_and_a_saved_one_does()
    {
        var (test, table, paladins) = await OpenAsync(StoreKind.InMemory, rows: 1);
        await paladins.Gold.IncrementAsync(1, 5);

        await test.ElapseAsync(TimeSpan.FromDays(9));
        await paladins.SaveChangesAsync();
        await test.ElapseAsync(TimeSpan.FromHours(1));

        Assert.Null(await test.HexAsync("paladin:1"));
        Assert.Equal(1005, table.Rows[1].Gold);
    }

    [Theory, EveryStore]
    public async Task A_write_during_a_save_stays_unsaved(StoreKind kind)
    {
        var (_, table, paladins) = await OpenAsync(kind, rows: 1);
        await paladins.Kills.IncrementAsync(1, 1);
        table.BeforeSave = _ => paladins.Kills.IncrementAsync(1, 1);

        await paladins.SaveChangesAsync();

        Assert.Equal(501, table.Rows[1].Kills);
        Assert.Null(await paladins.TimeToLiveAsync(1));
    }

    [Theory, EveryStore]
    public async Task A_late_save_undoes_neither_a_newer_save_nor_a_delete(StoreKind kind)
    {
        var (test, table, paladins) = await OpenAsync(kind, rows: 2);
        await paladins.SetManyAsync([(1, new Paladin(0, 1, 1)), (2, new Paladin(0, 1, 1))]);
        var gate = new Gate();
        table.BeforeSave = _ => gate.PassAsync();
        var late = paladins.SaveChangesAsync();
        await gate.Reached;

        table.Rows.Remove(2, out _);
        await paladins.DeleteAsync(2);
        await paladins.Kills.IncrementAsync(1, 1);
        await paladins.SaveChangesAsync();
        gate.Open();
        await late;

        Assert.Equal(2, Assert.Single(table.Rows).Value.Kills);
        Assert.Null(await test.HexAsync("paladin:2"));
    }

    [Theory, EveryStore]
    public async Task Rows_that_always_fail_are_named_stay_unsaved_and_hold_up_no_other(StoreKind kind)
    {
        var (_, table, paladins) = await OpenAsync(kind, rows: 40);
        await paladins.SetManyAsync(table.Rows.Keys.Select(id => (id, new Paladin(0, 1, 1))));
        table.BeforeSave = ids =>
            ids.Any(id => (long)id <= 30) ? throw new InvalidDataException("Check failed.") : Task.CompletedTask;

        var error = await Assert.ThrowsAsync<BitfieldSourceException>(() => paladins.SaveChangesAsync());

        Assert.Contains("Paladin '1', '2', '3', '4', '5', '6', '7', '8', '9', '10' and 20 more", error.Message);
        Assert.IsType<InvalidDataException>(error.InnerException);
        Assert.All(table.Rows, row => Assert.Equal((long)row.Key <= 30 ? 500 : 1, row.Value.Kills));
        table.ComeBack();
        Assert.Equal(30, await paladins.SaveChangesAsync());
    }

    [Theory]
    [InlineData(1, 100)]
    [InlineData(1, 2)]
    [InlineData(50, 51)]
    public async Task Rows_that_can_be_neither_saved_nor_loaded_do_not_pass_for_an_outage(int first, int second)
    {
        var (_, table, paladins) = await OpenAsync(StoreKind.InMemory, rows: 100);
        await paladins.SetManyAsync(table.Rows.Keys.Select(id => (id, new Paladin(0, 1, 1))));
        table.Locked.UnionWith([first, second]);

        var error = await Assert.ThrowsAsync<BitfieldSourceException>(() => paladins.SaveChangesAsync());

        Assert.Contains($"Paladin '{first}', '{second}', which", error.Message);
        Assert.Equal(98, table.Rows.Values.Count(row => row.Kills == 1));
    }

    [Fact]
    public async Task The_source_is_never_called_in_a_caller_s_transaction()
    {
        var (_, table, paladins) = await OpenAsync(StoreKind.InMemory, rows: 1);
        var seen = new List<Transaction?>();
        table.AfterLoad = () => Task.Run(() => seen.Add(Transaction.Current));
        table.BeforeSave = _ => table.AfterLoad();

        using (new TransactionScope(TransactionScopeAsyncFlowOption.Enabled))
        {
            await paladins.Gold.IncrementAsync(1, 5);
            await paladins.SaveChangesAsync();
        }

        Assert.Equal([null, null], seen);
    }

    [Theory, EveryStore(SlowOn = [StoreKind.Wrapped, StoreKind.Coalescing, StoreKind.Cluster])]
    public async Task An_outage_costs_one_save_and_loses_nothing(StoreKind kind)
    {
        var (_, table, paladins) = await OpenAsync(kind, rows: 1100);
        await paladins.SetManyAsync(table.Rows.Keys.Select(id => (id, new Paladin(0, 1, 1))));
        table.GoDown();

        var error = await Assert.ThrowsAsync<BitfieldSourceException>(() => paladins.SaveChangesAsync());
        Assert.Equal(2, await paladins.Kills.IncrementAsync(1, 1));
        table.ComeBack();

        Assert.Contains("can neither save nor load", error.Message);
        Assert.Single(table.Saves);
        Assert.Equal(1100, await paladins.SaveChangesAsync());
        Assert.All(table.Saves.Concat(table.Loads), size => Assert.InRange(size, 1, 500));
    }

    [Fact]
    public async Task The_commands_that_the_manual_lists_are_enough_to_load_write_save_and_delete()
    {
        const string Commands =
            "+@connection +eval +evalsha +script|load +get +getrange +setrange +bitfield +scan "
            + "+exists +set +persist +pexpire +pttl +getdel +del +unlink +mget";
        await using var server = await Servers.StartOwnAsync(
            $"user app on >secret ~paladin:* ~bitfield:* &* {Commands}"
        );
        await using var redis = await server.ConnectAsync("user=app,password=secret");
        var table = PaladinTable.With(2);
        var paladins = new PaladinRepository(new RedisBitfieldStore(redis.GetDatabase()), table);

        for (var turn = 0; turn < 3; turn++)
        {
            await Task.WhenAll(paladins.Kills.IncrementAsync(1, 1), paladins.Kills.IncrementAsync(2, 1));
            Assert.Equal(2, await paladins.SaveChangesAsync());
            Assert.True(await paladins.DeleteAsync(1));
        }

        Assert.Equal([503, 503], table.Rows.Values.Select(row => row.Kills));
    }

    [Fact]
    public async Task A_full_server_evicts_only_saved_records_and_can_still_save()
    {
        await using var server = await Servers.StartOwnAsync("maxmemory-policy volatile-lru");
        await using var redis = await server.ConnectAsync();
        var table = PaladinTable.With(2);
        var paladins = new PaladinRepository(new RedisBitfieldStore(redis.GetDatabase()), table);
        await paladins.Kills.IncrementAsync(1, 1);
        await paladins.GetAsync(2);

        await server.AskAsync("CONFIG SET maxmemory 1");
        Assert.Equal(":1", await server.AskAsync("EXISTS paladin:1 paladin:2"));
        Assert.Equal(1, await paladins.SaveChangesAsync());

        Assert.Equal(501, table.Rows[1].Kills);
        Assert.Equal(":0", await server.AskAsync("EXISTS paladin:1"));
    }

    [Fact]
    public void A_key_that_is_written_during_its_save_is_remembered_as_no_older_than_that_save()
    {
        var keys = new UnsavedKeys();
        keys.Add("failing", 1);
        keys.Add("busy", 2);
        keys.Add("idle", 3);
        keys.Add("busy", 4);

        Assert.Equal(["failing", "busy", "idle"], keys.StartSaving());
        keys.Add("busy", 11);
        keys.NoteSaved("busy", startedAt: 10);
        keys.NoteSaved("idle", startedAt: 10);

        Assert.Equal([true, false], [keys.NoteFailed("failing"), keys.NoteFailed("failing")]);
        Assert.Equal(1, keys.Oldest);
        Assert.Equal(["busy", "failing"], keys.StartSaving());
        keys.NoteSaved("failing", startedAt: 20);
        Assert.Equal(10, keys.Oldest);
    }
}
