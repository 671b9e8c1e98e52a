namespace BitfieldMapper.Tests.Sources;

[BitfieldRecord("realm:{realm}:squire:{id}", UnloadAfterSeconds = 3600)]
public record RealmSquire([Bits("u63", 0), Revision] long Revision, [Bits("u32", 64)] long Gold);

[BitfieldRecord("moving-squire:{id}", UnloadAfterSeconds = 3600)]
public record MovingSquire([Bits("u63", 0), Revision] long Revision, [Bits("u32", 96), MovedFrom("u16", 64)] long Gold);

public class SourcesWithOtherFeaturesTests
{
    // A change that keeps coming gets a script of its own, well before this many calls.
    private const int Repeats = 10;

    private static PaladinUpdate Kill => new PaladinUpdate().IncrementKills(1);

    [Fact]
    public async Task Every_record_of_a_transaction_is_remembered_for_the_next_save()
    {
        var (test, _, paladins) = await LoadTests.OpenAsync(StoreKind.InMemory, rows: 2);
        var unsaved = paladins.Table.Source!.Unsaved = new();

        await test.Store.CreateTransaction().Update(paladins, 1, Kill).Update(paladins, 2, Kill).ExecuteAsync();

        Assert.Equal(2, unsaved.StartSaving().Length);
    }

    [Fact]
    public async Task A_write_whose_reply_is_lost_is_remembered_for_the_next_save()
    {
        var store = new InMemoryBitfieldStore();
        var paladins = new PaladinRepository(store, PaladinTable.With(1));
        var unsaved = paladins.Table.Source!.Unsaved = new();
        await paladins.GetAsync(1);

        store.FailNextWrite(InMemoryFault.TimeoutAfterWrite);
        await Assert.ThrowsAnyAsync<BitfieldException>(() => paladins.UpdateAsync(1, Kill));

        Assert.Equal(501, await paladins.Kills.GetAsync(1));
        Assert.Single(unsaved.StartSaving());
    }

    [Theory, EveryStore]
    public async Task A_cancelled_batch_does_not_wait_for_a_load_that_hangs(StoreKind kind)
    {
        var (_, table, paladins) = await LoadTests.OpenAsync(kind, rows: 1);
        var gate = new Gate();
        table.AfterLoad = gate.PassAsync;
        using var impatient = new CancellationTokenSource();
        var batch = paladins.CreateBatch();
        batch.Increment(paladins.Kills, 1, 1);
        var running = batch.ExecuteAsync(impatient.Token);
        await gate.Reached;

        await impatient.CancelAsync();

        await Wait.UntilAsync("the batch has ended", () => Task.FromResult(running.IsCompleted));
        gate.Open();
        var error = await Assert.ThrowsAnyAsync<Exception>(() => running);
        Assert.IsAssignableFrom<OperationCanceledException>(error.GetBaseException());
        Assert.Equal(500, await paladins.Kills.GetAsync(1));
    }

    [Theory, EveryStore]
    public async Task A_write_that_loads_its_record_keeps_its_note(StoreKind kind)
    {
        var (_, _, paladins) = await LoadTests.OpenAsync(kind, rows: 1);

        await paladins.UpdateAsync(1, new PaladinUpdate().SpendGold(100).WithNote("shop:sword"));

        Assert.Equal("shop:sword", (await paladins.ReadJournalAsync(1).SingleAsync()).Note);
    }

    [Theory, EveryStore]
    public async Task A_call_on_a_moving_field_raises_the_revision_to_the_clock(StoreKind kind)
    {
        var test = await TestStore.OpenAsync(kind);
        var squires = new MovingSquireRepository(test.Store, new OneRow<MovingSquire>(new(0, 1000)));
        var before = test.Now.ToUnixTimeMilliseconds() * 1000;

        Assert.Equal(1001, await squires.Gold.IncrementAsync(1, 1));

        Assert.InRange(await squires.Revision.GetAsync(1), before + 1, long.MaxValue);
    }

    [Theory, EveryStore]
    public async Task A_repeated_write_removes_the_expiry_of_a_record_that_a_newer_build_made_longer(StoreKind kind)
    {
        var (test, _, old) = await LoadTests.OpenAsync(kind, rows: 1);
        var grown = new GemPaladinRepository(test.Store, new OneRow<GemPaladin>(new(0, 1000, 500, Gems: 7)));
        await grown.GetAsync(1);
        for (var i = 0; i < Repeats; i++)
        {
            await old.UpdateAsync(1, Kill);
        }

        await grown.SaveChangesAsync();
        await old.UpdateAsync(1, Kill);

        Assert.Null(await old.TimeToLiveAsync(1));
        Assert.Equal(7, await grown.Gems.GetAsync(1));
    }

    [Fact]
    public async Task After_a_restore_the_records_of_each_part_are_compared_with_their_rows()
    {
        await using var server = await Servers.StartOwnAsync();
        await using var redis = await FaultTests.ConnectAsync(server.Address);
        var store = new RedisBitfieldStore(redis.GetDatabase());
        RealmSquireRepository[] realms =
        [
            new(store, new OneRow<RealmSquire>(new(0, 1000)), "eu"),
            new(store, new OneRow<RealmSquire>(new(0, 2000)), "us"),
        ];
        await Task.WhenAll(realms.Select(squires => squires.GetAsync(1)));
        await SaveEachAsync();
        var backup = await server.SnapshotAsync();
        await Task.WhenAll(realms.Select(squires => squires.Gold.IncrementAsync(1, 1)));
        await SaveEachAsync();

        await server.RestoreAsync(backup);
        await Wait.UntilAsync("the client is back", () => realms[0].ExistsAsync(1));
        await SaveEachAsync();

        Assert.Equal((1001, 2001), (await realms[0].Gold.GetAsync(1), await realms[1].Gold.GetAsync(1)));

        async Task SaveEachAsync()
        {
            foreach (var squires in realms)
            {
                await squires.SaveChangesAsync();
            }
        }
    }

    [Fact]
    public async Task A_store_s_health_check_has_only_its_own_sources()
    {
        using var host = new JournalHost(services =>
        {
            services.AddBitfieldMapper(options => options.InMemory = true);
            services
                .AddKeyedBitfieldMapper("sourced", options => options.InMemory = true)
                .AddRepository<PaladinRepository>()
                .AddSource<Paladin, PaladinTable>();
        });
        await host.StartAsync();

        Assert.Contains("unsaved:Paladin", (await host.HealthAsync("bitfieldmapper:sourced")).Data);
        Assert.Empty((await host.HealthAsync()).Data);
    }

    [Fact]
    public async Task The_tool_replays_a_token_whose_record_has_since_been_unloaded()
    {
        await using var tool = await ToolSession.StartAsync(PaladinCodec.Layout);
        var paladins = new PaladinRepository(tool.Store, PaladinTable.With(1));
        await paladins.GetAsync(1);
        await tool.OutputAsync("update Paladin 1 Kills+=5 --token t");
        await paladins.SaveChangesAsync();
        await paladins.DeleteAsync(1);

        Assert.Contains("505", await tool.OutputAsync("update Paladin 1 Kills+=5 --token t"));

        Assert.Equal(505, await paladins.Kills.GetAsync(1));
    }

    /// <summary>A database for a test that uses one id.</summary>
    private sealed class OneRow<TRecord>(TRecord row) : IBitfieldSource<TRecord>
    {
        public Task<IReadOnlyDictionary<RecordId, TRecord>> LoadAsync(
            IReadOnlyList<RecordId> ids,
            CancellationToken token
        ) => Task.FromResult<IReadOnlyDictionary<RecordId, TRecord>>(ids.ToDictionary(id => id, _ => row));

        public Task SaveAsync(IReadOnlyDictionary<RecordId, TRecord> records, CancellationToken token)
        {
            row = records.Values.Single();
            return Task.CompletedTask;
        }
    }
}
