using System.Text.RegularExpressions;

namespace BitfieldMapper.Tests;

[BitfieldRecord("plots:{page}", RecordsPerKey = 16_000, Size = 60)]
public record struct Plot([Bits("u32", "#0")] uint Crop, [Bits("u32", "#14")] uint Owner);

public class BulkTests
{
    [Theory]
    [EveryStore]
    public async Task Many_records_come_back_in_the_order_asked(StoreKind kind)
    {
        var store = (await TestStore.OpenAsync(kind)).Store;
        await CheckAsync(new PlayerStatsRepository(store), id => new((uint)id, 1), new(0, 0));
        await CheckAsync(new ScoreRepository(store), id => new((uint)id, 1), default);

        static async Task CheckAsync<T>(BitfieldRepository<T> repository, Func<int, T> record, T missing)
        {
            var random = new Random(7);
            var stored = Enumerable.Range(0, 1500).Select(i => i * 3).ToList();
            await repository.SetManyAsync([(0, record(99)), .. stored.Select(id => ((RecordId)id, record(id)))]);

            var asked = Enumerable.Range(0, 2500).Select(_ => random.Next(7000)).ToList();
            Assert.Equal(
                asked.Select(id => id % 3 == 0 && id < 4500 ? record(id) : missing),
                await repository.GetManyAsync(asked)
            );
            Assert.Empty(await repository.GetManyAsync([]));
            Assert.Equal(
                stored.Select(id => ((RecordId)id, record(id))),
                (await repository.ScanAsync().ToListAsync()).OrderBy(item => int.Parse($"{item.Id}", provider: null))
            );
        }
    }

    [Theory]
    [EveryStore]
    public async Task The_last_record_of_an_id_wins_across_groups(StoreKind kind)
    {
        var scores = new ScoreRepository((await TestStore.OpenAsync(kind)).Store);

        await scores.SetManyAsync(Enumerable.Range(0, 70_000).Select(i => (i % 1000, new Score((uint)i, 1))));

        Assert.Equal(
            Enumerable.Range(69_000, 1000).Select(i => new Score((uint)i, 1)),
            await scores.GetManyAsync(Enumerable.Range(0, 1000))
        );
    }

    [Theory]
    [EveryStore]
    public async Task Records_all_over_large_pages_are_read_and_deleted(StoreKind kind)
    {
        var plots = new PlotRepository((await TestStore.OpenAsync(kind)).Store);
        int[] ids = [.. Enumerable.Range(0, 3000).Select(i => i * 7919 % 33_000)];
        await plots.SetManyAsync(ids.Select(id => (id, PlotOf(id))));

        Assert.Equal(1000, await plots.DeleteManyAsync([.. ids[..1000], ids[0], 40_000]));

        Assert.Equal(ids.Select((id, i) => i < 1000 ? default : PlotOf(id)), await plots.GetManyAsync(ids));

        static Plot PlotOf(int id) => new((uint)id + 1, ~(uint)id);
    }

    [Fact]
    public async Task The_bytes_between_far_apart_records_stay_on_the_server()
    {
        await using var server = await Servers.StartOwnAsync();
        await using var redis = await server.ConnectAsync();
        var plots = new PlotRepository(new RedisBitfieldStore(redis.GetDatabase()));
        int[] ends = [0, 15_999];
        await plots.SetManyAsync(ends.Select(id => (id, new Plot(1, 2))));
        await server.AskAsync("CONFIG RESETSTAT");

        Assert.Equal([new(1, 2), new(1, 2)], await plots.GetManyAsync(ends));
        Assert.Equal(2, await plots.DeleteManyAsync(ends));

        var sent = Regex.Match(await server.AskAsync("INFO stats"), @"total_net_output_bytes:(\d+)");
        Assert.InRange(int.Parse(sent.Groups[1].Value, provider: null), 2 * 60, 100_000);
    }

    [Theory]
    [EveryStore]
    public async Task A_scan_takes_globs_as_text_and_leaves_out_other_keys(StoreKind kind)
    {
        var store = (await TestStore.OpenAsync(kind)).Store;
        var wallets = new WalletRepository(store.WithKeyPrefix(@"[a-z]*?\:"));
        RecordId[] ids = [1, "a:b", "*", "50%", "Zoë", new Guid(7, 0, 0, new byte[8])];
        await wallets.SetManyAsync(ids.Select(id => (id, default(Wallet))));
        await new WalletRepository(store.WithKeyPrefix("xyz:")).SetAsync(2, default);
        await wallets.Store.WriteAsync("wallet:3:history", new byte[1]);
        await wallets.Store.WriteAsync("scores:top", new byte[] { 1 });
        await wallets.Store.WriteAsync("scores:-1", new byte[] { 1 });
        await wallets.Store.WriteAsync("scores:4", new byte[] { 1 });

        Assert.Equal(
            ids.Select(id => $"{id}").Order(),
            (await wallets.ScanAsync().ToListAsync()).Select(item => $"{item.Id}").Order()
        );
        Assert.Equal([(4000, new(1 << 24, 0))], await new ScoreRepository(wallets.Store).ScanAsync().ToListAsync());
    }

    [Theory]
    [EveryStore]
    public async Task A_key_of_another_type_is_an_error_and_not_a_zero_record(StoreKind kind)
    {
        var test = await TestStore.OpenAsync(kind);
        var players = test.Players;
        var scores = new ScoreRepository(test.Store);
        await players.SetAsync(1, new(1, 1));
        await test.PutHashAsync("player:2:stats");
        await test.PutHashAsync("scores:1");

        Assert.EndsWith(
            "player:2:stats",
            (await Assert.ThrowsAsync<BitfieldKeyTypeException>(() => players.GetManyAsync([1, 2, 3]))).Key
        );
        await Assert.ThrowsAsync<BitfieldKeyTypeException>(() => players.ScanAsync().CountAsync().AsTask());
        await Assert.ThrowsAsync<BitfieldKeyTypeException>(() => players.SetManyAsync([(2, new(1, 1))]));
        await Assert.ThrowsAsync<BitfieldKeyTypeException>(() => scores.GetManyAsync([1, 1001]));
        await Assert.ThrowsAsync<BitfieldKeyTypeException>(() => scores.ScanAsync().CountAsync().AsTask());
    }

    [Theory]
    [EveryStore]
    public async Task One_bad_record_in_a_collection_stops_every_write(StoreKind kind)
    {
        var test = await TestStore.OpenAsync(kind);
        var records = Enumerable
            .Range(0, 40_000)
            .Select(id => (id, new Mixed { Tiny = (byte)(id == 39_999 ? 8 : 1) }))
            .ToList();

        var error = await Assert.ThrowsAsync<ArgumentOutOfRangeException>(() =>
            new MixedRepository(test.Store).SetManyAsync(records)
        );
        Assert.StartsWith("Record '39999': Mixed.Tiny cannot hold 8", error.Message);
        await Assert.ThrowsAsync<ArgumentException>(() => test.Players.SetManyAsync([(1, new(1, 1)), ("", new(1, 1))]));
        Assert.Empty(await test.KeysAsync());
    }

    [Fact]
    [Slow]
    public async Task A_scan_yields_no_id_twice_while_the_keyspace_shrinks()
    {
        await using var server = await Servers.StartOwnAsync("hz 500");
        await using var redis = await server.ConnectAsync();
        var wallets = new WalletRepository(new RedisBitfieldStore(redis.GetDatabase()));
        await wallets.SetManyAsync(
            Enumerable.Range(0, 4000).Select(id => (id % 2 == 0 ? (RecordId)id : $"w{id}", default(Wallet)))
        );
        await redis.GetDatabase().ScriptEvaluateAsync("for i = 1, 200000 do redis.call('SET', 'filler' .. i, '') end");

        var ids = new List<RecordId>();
        await foreach (var (id, _) in wallets.ScanAsync())
        {
            ids.Add(id);
            if (ids.Count == 1000)
            {
                await redis
                    .GetDatabase()
                    .ScriptEvaluateAsync("for i = 1, 200000 do redis.call('DEL', 'filler' .. i) end");
                await Task.Delay(100);
            }
        }

        Assert.Equal((4000, 4000), (ids.Count, ids.Distinct().Count()));
    }

    [Fact]
    public async Task Bulk_calls_take_the_id_types_that_programs_have()
    {
        var test = await TestStore.OpenAsync(StoreKind.InMemory);
        var players = test.Players;
        var guid = Guid.NewGuid();
        var log = new ActivityLog(test.Store, "active");
        await players.SetManyAsync(new Dictionary<Guid, PlayerStats> { [guid] = new(1, 0) });
        await players.SetManyAsync(new Dictionary<RecordId, PlayerStats> { ["ann"] = new(2, 0) });
        await players.SetManyAsync(new List<(ushort, PlayerStats)> { (7, new(3, 0)) });

        IReadOnlyList<PlayerStats>[] read =
        [
            await players.GetManyAsync(new[] { guid }),
            await players.GetManyAsync(new[] { "ann" }),
            await players.GetManyAsync(new[] { 7u }),
            await players.GetManyAsync(new[] { 7UL }),
            await players.GetManyAsync(new[] { 7L }),
            [await players.GetAsync((byte)7)],
        ];
        Assert.Equal([1, 2, 3, 3, 3, 3], read.Select(found => (int)found[0].Gold));
#pragma warning disable BFM022 // Generic code gets past the analyzer.
        Assert.Contains(
            "not a Double",
            (await Assert.ThrowsAsync<ArgumentException>(() => players.GetManyAsync(new[] { 7.0 }))).Message
        );
#pragma warning restore BFM022
        Assert.Throws<InvalidCastException>(() => (long)(RecordId)"ann");
        Assert.Equal(
            (3, 1),
            (await log.RecordManyAsync(Enumerable.Range(0, 3), default), await log.RecordManyAsync([2, 3], default))
        );
    }

    [Fact]
    public void Seen_ids_are_recognised_whatever_their_kind()
    {
        RecordId[] ids = [0, 63, 64, -1, -64, long.MinValue, "a", "b", ulong.MaxValue];
        var seen = new SeenIds();
        Assert.All(ids, id => Assert.True(seen.Add(id)));
        Assert.All(ids, id => Assert.False(seen.Add(id)));
    }
}
