namespace BitfieldMapper.Tests.Sources;

/// <summary>Repositories on one store share nothing but the store, so each stands for a process.</summary>
public class LoadTests
{
    private static readonly TimeSpan Day = TimeSpan.FromDays(1);

    private static readonly Func<PaladinRepository, int, Task>[] Reads =
    [
        (paladins, id) => paladins.GetAsync(id),
        (paladins, id) => paladins.Kills.GetAsync(id),
        (paladins, id) => paladins.GetAsync(id, paladins.Gold, paladins.Kills),
        (paladins, id) => paladins.GetManyAsync([id]),
        (paladins, id) => paladins.UpdateAsync(id, new PaladinUpdate().RequireExists().RequireGold(1000)),
        (paladins, id) => paladins.ModifyAsync(id, paladin => paladin with { Revision = 9 }),
    ];

    /// <summary>Each makes the kills 501.</summary>
    private static readonly Func<PaladinRepository, int, Task>[] Writes =
    [
        (paladins, id) => paladins.Kills.IncrementAsync(id, 1),
        (paladins, id) => paladins.Kills.SetAsync(id, 501),
        (paladins, id) => paladins.Kills.RaiseAsync(id, 501),
        (paladins, id) => paladins.SetAsync(id, new(Revision: 9, 1000, 501)),
        (paladins, id) => paladins.SetManyAsync([(id, new Paladin(Revision: 9, 1000, 501))]),
        (paladins, id) => paladins.UpdateAsync(id, Kill),
        (paladins, id) => paladins.TryUpdateAsync(id, Kill),
        (paladins, id) => paladins.UpdateOnceAsync(id, Kill, "token", Day),
        (paladins, id) => paladins.ModifyAsync(id, paladin => paladin with { Kills = paladin.Kills + 1 }),
        (paladins, id) => paladins.Store.CreateTransaction().Update(paladins, id, Kill).ExecuteAsync(),
        (paladins, id) =>
            paladins.Store.CreateTransaction().Update(paladins, id, Kill).ExecuteUnlessDoneAsync("token", Day),
        (paladins, id) => BatchAsync(paladins, batch => batch.Increment(paladins.Kills, id, 1)),
        (paladins, id) => BatchAsync(paladins, batch => batch.Set(id, new(Revision: 9, 1000, 501))),
    ];

    private static PaladinUpdate Kill => new PaladinUpdate().IncrementKills(1);

    [Theory, EveryStore]
    public async Task Every_write_loads_raises_the_revision_removes_the_expiry_and_is_remembered(StoreKind kind)
    {
        var (test, _, paladins) = await OpenAsync(kind, Writes.Length);
        var unsaved = paladins.Table.Source!.Unsaved = new();

        foreach (var (index, write) in Writes.Index())
        {
            var before = test.Now.ToUnixTimeMilliseconds() * 1000;
            await write(paladins, index + 1);

            var paladin = await paladins.GetAsync(index + 1);
            Assert.Equal((index, 1000, 501), (index, paladin.Gold, paladin.Kills));
            Assert.InRange(paladin.Revision, before + 1, (test.Now.ToUnixTimeMilliseconds() * 1000) + 1);
            Assert.Null(await paladins.TimeToLiveAsync(index + 1));
            Assert.Equal(index + 1, unsaved.StartSaving().Length);
        }
    }

    [Theory, EveryStore]
    public async Task Every_read_loads_a_record_as_saved(StoreKind kind)
    {
        var (_, table, paladins) = await OpenAsync(kind, Reads.Length);

        foreach (var (index, read) in Reads.Index())
        {
            await read(paladins, index + 1);

            Assert.InRange((await paladins.TimeToLiveAsync(index + 1))!.Value.TotalMinutes, 55, 60);
            Assert.Equal(table.Rows[index + 1], await paladins.FindAsync(index + 1));
        }

        Assert.Equal(Reads.Length, table.Loads.Count);
    }

    [Theory, EveryStore]
    public async Task Without_a_row_nothing_is_created_and_no_token_is_used(StoreKind kind)
    {
        var (test, table, paladins) = await OpenAsync(kind, rows: 0);

        foreach (var call in Reads.Concat(Writes))
        {
            var error = await Assert.ThrowsAnyAsync<Exception>(() => call(paladins, 1));
            Assert.Contains(
                "no row for '1'",
                Assert.IsType<KeyNotFoundException>(error.InnerException ?? error).Message
            );
        }

        Assert.Null(await paladins.FindAsync(1));
        Assert.False(await paladins.ExistsAsync(1));
        Assert.Empty(await test.KeysAsync());

        table.Rows[1] = new(0, 1000, 500);
        var retry = await paladins.UpdateOnceAsync(1, Kill, "token", Day);
        Assert.Equal((true, false, 501), (retry.Applied, retry.Replayed, retry.After.Kills));
    }

    [Theory, EveryStore]
    public async Task A_source_that_throws_is_never_taken_for_no_row(StoreKind kind)
    {
        var (test, table, paladins) = await OpenAsync(kind, rows: 1);
        table.AfterLoad = () => throw new KeyNotFoundException("A bug in the source.");

        foreach (var call in Reads.Concat(Writes).Append((repository, id) => repository.FindAsync(id)))
        {
            var error = await Assert.ThrowsAnyAsync<BitfieldException>(() => call(paladins, 1));
            var cause = error is BitfieldBatchException { NotSent: [0] } ? error.InnerException : error;
            Assert.EndsWith("A bug in the source.", Assert.IsType<BitfieldSourceException>(cause).Message);
        }

        Assert.Empty(await test.KeysAsync());
    }

    [Theory, EveryStore]
    public async Task A_result_has_the_revision_that_is_stored(StoreKind kind)
    {
        var (_, table, paladins) = await OpenAsync(kind, rows: 1);
        table.Rows[1] = table.Rows[1] with { Revision = long.MaxValue / 2 };
        var twice = paladins.Store.CreateTransaction().Update(paladins, 1, Kill).Update(paladins, 1, Kill);
        Func<Task<UpdateResult<Paladin>>>[] calls =
        [
            () => paladins.UpdateAsync(1, Kill),
            () => paladins.UpdateOnceAsync(1, Kill, "token", Day),
            () => paladins.UpdateOnceAsync(1, Kill, "token", Day),
            () => paladins.UpdateAsync(1, Kill.RequireRevision(0)),
            () => paladins.ModifyAsync(1, paladin => paladin with { Gold = 1 }),
            async () => (await twice.ExecuteAsync()).Get<Paladin>(1),
        ];

        foreach (var call in calls)
        {
            var result = await call();
            Assert.Equal(await paladins.GetAsync(1), result.After);
        }

        Assert.Equal((long.MaxValue / 2) + 4, await paladins.Revision.GetAsync(1));
    }

    [Theory, EveryStore]
    public async Task Many_misses_share_a_load(StoreKind kind)
    {
        var (_, table, paladins) = await OpenAsync(kind, rows: 300);

        var found = await paladins.FindManyAsync([.. Enumerable.Range(0, 200).Select(id => (RecordId)id), 7]);

        Assert.Equal([200], table.Loads);
        Assert.Equal([null, .. Enumerable.Repeat(table.Rows[1], 200)], found);
    }

    [Theory, EveryStore]
    public async Task A_crowd_on_one_id_makes_one_load_across_processes(StoreKind kind)
    {
        var (test, table, _) = await OpenAsync(kind, rows: 1);
        table.AfterLoad = () => Task.Delay(50);
        PaladinRepository[] processes =
        [
            .. Enumerable.Range(0, 5).Select(_ => new PaladinRepository(test.Store, table)),
        ];

        var kills = await Task.WhenAll(
            Enumerable.Range(0, 100).Select(i => processes[i % 5].Kills.IncrementAsync(1, 1))
        );

        Assert.Equal(Enumerable.Range(501, 100), kills.Order());

        // A stalled machine can outlast the patience with a lease once.
        Assert.InRange(table.Loads.Count, 1, 2);
    }

    [Theory, EveryStore(SlowOn = [StoreKind.Wrapped, StoreKind.Coalescing, StoreKind.Cluster, StoreKind.Redis])]
    public async Task A_slow_load_puts_back_no_value_from_before_a_later_save(StoreKind kind)
    {
        var (test, table, slow) = await OpenAsync(kind, rows: 1);
        var other = new PaladinRepository(test.Store, table);
        var gate = new Gate();
        table.AfterLoad = gate.PassAsync;
        var late = slow.Kills.IncrementAsync(1, 1);
        await gate.Reached;

        await other.Kills.IncrementAsync(1, 10);
        await other.SaveChangesAsync();
        await test.Store.DeleteAsync("paladin:1");
        gate.Open();

        Assert.Equal(511, await late);
    }

    [Theory, EveryStore]
    public async Task A_slow_load_does_not_bring_a_deleted_record_back(StoreKind kind)
    {
        var (test, table, slow) = await OpenAsync(kind, rows: 1);
        var gate = new Gate();
        table.AfterLoad = gate.PassAsync;
        var late = slow.FindAsync(1);
        await gate.Reached;

        table.Rows.Clear();
        Assert.False(await new PaladinRepository(test.Store, table).DeleteAsync(1));
        gate.Open();

        Assert.Null(await late);
        Assert.Empty(await test.KeysAsync());
    }

    [Theory, EveryStore]
    public async Task A_load_that_hangs_holds_up_no_other_id_and_hides_no_new_row(StoreKind kind)
    {
        var (_, table, paladins) = await OpenAsync(kind, rows: 1);
        var gate = new Gate();
        table.AfterLoad = gate.PassAsync;
        using var impatient = new CancellationTokenSource();
        var early = paladins.FindAsync(2, impatient.Token);
        await gate.Reached;

        Assert.Equal(500, await paladins.Kills.GetAsync(1));
        table.Rows[2] = new(0, 7, 7);
        var afterInsert = paladins.FindAsync(2);
        await impatient.CancelAsync();
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => early);
        gate.Open();

        Assert.Equal(table.Rows[2], await afterInsert);
    }

    [Theory, EveryStore]
    public async Task A_row_is_loaded_as_it_is_or_not_at_all(StoreKind kind)
    {
        var (_, table, paladins) = await OpenAsync(kind, rows: 0);
        (table.Rows[1], table.Rows[2]) = (new(0, Gold: -1, 0), new(0, 0, Kills: 65_000));

        var (misfit, pastItsBound) = (paladins.GetAsync(1), paladins.GetAsync(2));

        Assert.Contains(
            "Paladin '1' does not fit",
            (await Assert.ThrowsAsync<BitfieldSourceException>(() => misfit)).Message
        );
        Assert.Equal(table.Rows[2], await pastItsBound);
    }

    [Theory, EveryStore]
    public async Task Loading_and_unloading_leave_no_journal_entry(StoreKind kind)
    {
        var (_, _, paladins) = await OpenAsync(kind, rows: 1);

        await paladins.UpdateAsync(1, new PaladinUpdate().SpendGold(100));
        await paladins.SaveChangesAsync();
        Assert.True(await paladins.DeleteAsync(1));
        await paladins.GetAsync(1);

        var change = await paladins.ReadJournalAsync(1).SingleAsync();
        Assert.Equal((1000, 900), (change.Before, change.After));
    }

    [Fact]
    public async Task A_load_runs_outside_its_caller_s_context()
    {
        var (_, table, paladins) = await OpenAsync(StoreKind.InMemory, rows: 1);
        var ambient = new AsyncLocal<string> { Value = "the caller's transaction" };
        var seen = ambient.Value;
        table.AfterLoad = () => Task.FromResult(seen = ambient.Value);

        await paladins.GetAsync(1);

        Assert.Null(seen);
    }

    [Fact]
    public async Task What_would_miss_records_or_lose_writes_throws_and_says_why()
    {
        var (test, _, paladins) = await OpenAsync(StoreKind.InMemory, rows: 2);
        var before = await paladins.GetAsync(1);
        var others = new PlayerStatsRepository(test.Store);
        (Func<Task> Call, string Why)[] refused =
        [
            (() => paladins.UpdateAllAsync(Kill), "A sweep cannot cover Paladin"),
            (() => paladins.DeleteAllAsync(), "A sweep cannot cover Paladin"),
            (() => paladins.Gold.TopAsync(3), "A query cannot cover Paladin"),
            (() => paladins.Gold.RankAllAsync(), "A query cannot cover Paladin"),
            (() => paladins.Gold.SumAsync(), "A query cannot cover Paladin"),
            (() => paladins.CountAsync(), "A query cannot cover Paladin"),
            (() => paladins.ExportAsync(Stream.Null), "An export cannot cover Paladin"),
            (() => paladins.ImportCsvAsync(Stream.Null), "An import cannot cover Paladin"),
            (() => paladins.MigrateAsync(others, _ => default(PlayerStats)!), "A migration cannot cover Paladin"),
            (() => others.MigrateAsync(paladins, _ => before), "A migration cannot cover Paladin"),
            (() => paladins.TryCreateAsync(3, before), "insert its row"),
            (() => paladins.ExpireAsync(1, Day), "its expiry says whether it is saved"),
            (() => paladins.Revision.SetAsync(1, 5), "only the library writes"),
            (() => BatchAsync(paladins, batch => batch.Set(paladins.Revision, 1, 5)), "only the library writes"),
            (() => Task.FromResult(Kill.ToCommand()), "neither load it nor get it saved"),
        ];

        foreach (var (call, why) in refused)
        {
            Assert.Contains(why, (await Assert.ThrowsAsync<InvalidOperationException>(call)).Message);
        }

        Assert.Equal([((RecordId)1, before)], await paladins.ScanAsync().ToListAsync());
    }

    [Fact]
    public async Task A_write_of_a_loaded_record_is_one_command()
    {
        await using var server = await Servers.StartOwnAsync();
        await using var redis = await server.ConnectAsync();
        var paladins = new PaladinRepository(new RedisBitfieldStore(redis.GetDatabase()), PaladinTable.With(1));
        for (var i = 0; i < 3; i++)
        {
            await paladins.UpdateAsync(1, Kill);
        }

        var commands = await server.CountCommandsAsync(() => paladins.UpdateAsync(1, Kill));

        Assert.Equal(
            new()
            {
                ["evalsha"] = 1,
                ["getrange"] = 1,
                ["set"] = 1,
            },
            commands
        );
    }

    internal static async Task<(TestStore Test, PaladinTable Table, PaladinRepository Paladins)> OpenAsync(
        StoreKind kind,
        int rows
    )
    {
        var (test, table) = (await TestStore.OpenAsync(kind), PaladinTable.With(rows));
        return (test, table, new(test.Store, table));
    }

    private static Task<BatchResult> BatchAsync(PaladinRepository paladins, Action<RecordBatch<Paladin>> add)
    {
        var batch = paladins.CreateBatch();
        add(batch);
        return batch.ExecuteAsync();
    }
}
