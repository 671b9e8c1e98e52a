using Microsoft.Extensions.Time.Testing;

namespace BitfieldMapper.Tests;

public class IdMapTests
{
    private static readonly RecordId[] EveryKind =
    [
        76561197960287930,
        0,
        -1,
        ulong.MaxValue,
        long.MinValue,
        1UL << 63,
        "007",
        "18446744073709551616",
        "Zoë:{1}",
        new string('x', 1024),
        Guid.Parse("0f8fad5b-d9cb-469f-a165-70867728950e"),
        "0F8FAD5B-D9CB-469F-A165-70867728950E",
    ];

    [Theory]
    [EveryStore]
    public async Task Each_kind_of_id_gets_the_next_number_and_is_found_again_by_anyone(StoreKind kind)
    {
        var store = (await TestStore.OpenAsync(kind)).Store;
        var map = new IdMap(store, "players", expectedCount: 10);
        var other = new IdMap(store, "players", expectedCount: 1_000_000);
        foreach (var (number, id) in EveryKind.Index())
        {
            Assert.Null(await other.FindAsync(id));
            Assert.Equal(number, await map.GetOrAddAsync(id));
            Assert.Equal(number, await other.FindAsync(id));
            Assert.Equal(id, await other.IdOfAsync(number));
        }

        Assert.Equal([null, null, EveryKind[1]], await map.IdsOfAsync([-1, EveryKind.Length, 1]));
        await Assert.ThrowsAsync<KeyNotFoundException>(() => map.IdOfAsync(99_999));
        Assert.Null(await new IdMap(store, "guilds", 10).FindAsync(0));
    }

    [Theory]
    [EveryStore]
    public async Task Many_ids_keep_their_order_past_the_estimate(StoreKind kind)
    {
        var map = new IdMap((await TestStore.OpenAsync(kind)).Store, "players", expectedCount: 100);
        RecordId[] ids = [.. EveryKind, .. Enumerable.Range(1, 3000).Select(i => (RecordId)(i * 1_000_003L))];
        await map.GetOrAddAsync(ids[0]);

        var numbers = await map.GetOrAddManyAsync(ids.Concat(ids));

        Assert.Equal(ids.Concat(ids).Select((_, i) => (long)(i % ids.Length)), numbers);
        Assert.Equal(ids.Cast<RecordId?>(), await map.IdsOfAsync(numbers[..ids.Length]));
    }

    [Theory]
    [EveryStore]
    public async Task A_removed_id_never_gives_its_number_away_and_leaves_caches_within_a_minute(StoreKind kind)
    {
        var clock = new FakeTimeProvider();
        var store = (await TestStore.OpenAsync(kind, time: clock)).Store;
        var map = new IdMap(store, "players", 10);
        var other = new IdMap(store, "players", 10);
        await map.GetOrAddManyAsync(new RecordId[] { 0, "ann" });
        await other.FindAsync("ann");

        Assert.Equal(
            (true, true, false),
            (await map.RemoveAsync(0), await map.RemoveAsync("ann"), await map.RemoveAsync("ann"))
        );

        Assert.Equal([null, null], await map.IdsOfAsync([0, 1]));
        Assert.Equal(2, await map.GetOrAddAsync("ann"));
        Assert.Equal(1, await other.FindAsync("ann"));
        clock.Advance(TimeSpan.FromMinutes(1));
        Assert.Equal(2, await other.FindAsync("ann"));
    }

    [Theory]
    [InlineData(InMemoryFault.TimeoutBeforeWrite)]
    [InlineData(InMemoryFault.TimeoutAfterWrite)]
    public async Task A_writer_that_dies_at_any_step_leaves_at_most_a_hole(InMemoryFault fault)
    {
        for (var step = 0; step < 4; step++)
        {
            var store = new InMemoryBitfieldStore();
            store.FailNextWrite(fault, skip: step);
            await Assert.ThrowsAsync<BitfieldConnectionException>(async () =>
                await new IdMap(store, "m", 10).GetOrAddAsync(77)
            );

            var map = new IdMap(store, "m", 10);
            var numbers = await map.GetOrAddManyAsync(new RecordId[] { 88, 77 });

            Assert.Equal([88, 77], await map.IdsOfAsync(numbers));
            Assert.Equal(2, (await map.IdsOfAsync([0, 1, 2, 3])).Count(id => id is not null));
        }
    }

    [Theory]
    [EveryStore]
    public async Task A_count_that_Redis_lost_gives_no_number_twice(StoreKind kind)
    {
        var store = (await TestStore.OpenAsync(kind)).Store;
        var map = new IdMap(store, "m", 10);
        await map.GetOrAddManyAsync(Enumerable.Range(1, 100));
        await store.ExecuteAsync("bitfield:map:m", BitfieldCommand.Parse("SET i64 192 3"));

        Assert.InRange(await map.GetOrAddAsync(500), 100, 200);
    }

    [Theory]
    [EveryStore]
    public async Task An_open_map_adds_nothing_once_its_header_is_deleted_or_replaced(StoreKind kind)
    {
        var store = (await TestStore.OpenAsync(kind)).Store;
        var stale = new IdMap(store, "m", 10);
        await stale.GetOrAddAsync(1);

        await store.DeleteAsync("bitfield:map:m");
        await RequireRefusalAsync();
        Assert.False(await store.DeleteAsync("bitfield:map:m"));

        // Of the same size, so that only the salt tells the two headers apart.
        var fresh = new IdMap(store, "m", 10);
        await fresh.GetOrAddAsync(2);
        await RequireRefusalAsync();
        Assert.Null(await fresh.FindAsync(3));

        async Task RequireRefusalAsync()
        {
            Func<Task>[] calls =
            [
                () => stale.GetOrAddAsync(3).AsTask(),
                () => stale.GetOrAddManyAsync(new RecordId[] { 3, "ann" }),
            ];
            foreach (var call in calls)
            {
                var error = await Assert.ThrowsAsync<BitfieldException>(call);
                Assert.Contains("deleted or replaced", error.Message);
            }
        }
    }

    [Theory]
    [EveryStore]
    public async Task A_lost_count_gives_no_number_to_an_id_of_another_kind(StoreKind kind)
    {
        var store = (await TestStore.OpenAsync(kind)).Store;
        RecordId[][] groups =
        [
            [0],
            [77],
            ["ann"],
            [5, 6, 7],
            ["bo", "cy"],
            [8, "di", 9],
        ];
        var maps = 0;
        foreach (var earlier in groups)
        {
            foreach (var later in groups.Where(group => group != earlier))
            {
                var name = $"m{maps++}";
                var map = new IdMap(store, name, 10);
                var kept = await map.GetOrAddManyAsync(earlier);
                await store.ExecuteAsync($"bitfield:map:{name}", BitfieldCommand.Parse("SET i64 192 0"));

                var added = await map.GetOrAddManyAsync(later);

                Assert.Empty(kept.Intersect(added));
                Assert.Equal(earlier.Concat(later).Cast<RecordId?>(), await map.IdsOfAsync([.. kept, .. added]));
            }
        }
    }

    [Fact]
    public async Task A_bad_id_is_refused_before_any_write()
    {
        var test = await TestStore.OpenAsync(StoreKind.InMemory);

        await Assert.ThrowsAsync<ArgumentException>(() =>
            new IdMap(test.Store, "m", 10).GetOrAddManyAsync(new RecordId[] { "a", "" })
        );

        Assert.Empty(await test.KeysAsync());
    }

    [Fact]
    public void Ids_that_share_a_bucket_in_one_map_spread_out_in_another()
    {
        var known = IdMapHeader.Read(default, IdMapHeader.Create(8000));
        var secret = IdMapHeader.Read(default, IdMapHeader.Create(8000));

        var crowd = Enumerable
            .Range(0, 20_000)
            .Select(i => IdBytes.Encode($"name{i}"))
            .Where(id => known.BucketOf(id) == 0);

        Assert.InRange(crowd.DistinctBy(secret.BucketOf).Count(), 40, 100);
    }

    [Fact]
    public void The_cache_keeps_within_its_size()
    {
        var cache = new IdCache(capacity: 10, TimeProvider.System);
        for (var id = 0; id < 95; id++)
        {
            cache.Add(id, id);
        }

        Assert.InRange(Enumerable.Range(0, 95).Count(id => cache.Find(id) == id), 1, 10);
    }

    [Fact]
    public async Task A_look_up_reads_one_bucket_and_a_cached_one_nothing()
    {
        await using var server = await Servers.StartOwnAsync();
        await using var redis = await server.ConnectAsync();
        var map = new IdMap(new RedisBitfieldStore(redis.GetDatabase()), "steam", expectedCount: 1000);
        var numbers = await map.GetOrAddManyAsync(
            Enumerable.Range(0, 1000).Select(i => 76561197960287930 + (i * 7919L))
        );
        await new ScoreRepository(new RedisBitfieldStore(redis.GetDatabase())).SetManyAsync(
            numbers.Select(number => (number, new Score(1, 1)))
        );

        var commands = await server.CountCommandsAsync(async () =>
            Assert.Equal(await map.GetOrAddAsync(76561197960287930), await map.GetOrAddAsync(76561197960287930))
        );

        Assert.Equal([KeyValuePair.Create("hget", 1L)], commands);
        Assert.InRange(await RedisMemory.OfKeysAsync(redis) / 1000, 8, 80);
    }
}
