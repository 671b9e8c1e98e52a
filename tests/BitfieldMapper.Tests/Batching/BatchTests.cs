namespace BitfieldMapper.Tests;

public class BatchTests
{
    [Theory]
    [EveryStore(SlowOn = [StoreKind.Redis, StoreKind.Coalescing, StoreKind.Wrapped, StoreKind.Cluster])]
    public async Task A_batch_equals_its_entries_made_one_at_a_time_on_Redis(StoreKind kind)
    {
        for (var seed = 0; seed < 12; seed++)
        {
            var random = new Random(seed);
            var batched = await TestStore.OpenAsync(kind);
            var single = await TestStore.OpenAsync(StoreKind.Redis);
            var mixed = new MixedRepository(single.Store);
            var slots = new SlotRepository(single.Store);
            var mixedBatch = new MixedRepository(batched.Store).CreateBatch();
            var slotBatch = new SlotRepository(batched.Store).CreateBatch();
            var mixedApplied = new List<Task<bool>>();
            var slotApplied = new List<Task<bool>>();
            for (var i = 0; i < 1500; i++)
            {
                // Some ids are rare, so that their only entry is refused; one is common, so that it
                // needs several commands.
                var id = random.Pick(0, 0, random.Next(7), random.Next(300));
                var policy = seed % 3 == 0 ? (Overflow)random.Next(2) : random.Policy();
                var field = random.Pick(mixed.Widest, mixed.Wide, mixed.Middle);
                var by = random.Value("i64") >> random.Pick(0, 1, 31, 62);
                var update = new RandomUpdate(random, default).Typed;
                var record = MixedCodec.Decode(random.Bytes(22));
                var slotUpdate = new SlotUpdate().IncrementSmall(by % 9).IncrementPair(i % 2, by % 5, policy);
                mixedApplied.Add(
                    random.Next(seed % 3 == 0 ? 12 : 16) switch
                    {
                        0 => Both(() => mixedBatch.Set(field, id, record.Tiny), field.SetAsync(id, record.Tiny)),
                        1 when i % 8 == 0 => Both(() => mixedBatch.Set(id, record), mixed.SetAsync(id, record)),
                        < 12 => Both(
                            () => mixedBatch.Increment(field, id, by, policy),
                            field.IncrementAsync(id, by, policy)
                        ),
                        _ => Both(() => mixedBatch.Update(id, update), mixed.UpdateAsync(id, update)),
                    }
                );
                slotApplied.Add(
                    random.Next(5) switch
                    {
                        0 => Both(
                            () => slotBatch.Set(slots.Pair, id, 0, record.Tiny),
                            slots.Pair.SetAsync(id, 0, record.Tiny)
                        ),
                        1 => Both(
                            () => slotBatch.Increment(slots.Pair, id, 1, by % 9, policy),
                            slots.Pair.IncrementAsync(id, 1, by % 9, policy)
                        ),
                        2 => Both(() => slotBatch.Update(id, slotUpdate), slots.UpdateAsync(id, slotUpdate)),
                        _ => Both(
                            () => slotBatch.Increment(slots.Wide, id, by, policy),
                            slots.Wide.IncrementAsync(id, by, policy)
                        ),
                    }
                );
            }

            Assert.Equal(await RefusedAsync(mixedApplied), (await mixedBatch.ExecuteAsync()).Refused);
            Assert.Equal(await RefusedAsync(slotApplied), (await slotBatch.ExecuteAsync()).Refused);
            Assert.Equal(await DumpAsync(single), await DumpAsync(batched));
        }

        static async Task<bool> Both(Action addToBatch, Task call)
        {
            addToBatch();
            return await Record.ExceptionAsync(() => call) switch
            {
                null => call
                    is not (
                        Task<UpdateResult<Mixed>> { Result.Applied: false }
                        or Task<UpdateResult<Slot>> { Result.Applied: false }
                    ),
                BitfieldOverflowException => false,
                var error => throw error,
            };
        }

        static async Task<int[]> RefusedAsync(List<Task<bool>> applied) =>
            [.. (await Task.WhenAll(applied)).Index().Where(entry => !entry.Item).Select(entry => entry.Index)];

        static async Task<string[]> DumpAsync(TestStore test) =>
            await Task.WhenAll((await test.KeysAsync()).Select(async key => $"{key} {await test.HexAsync(key)}"));
    }

    [Theory]
    [EveryStore]
    public async Task Dense_batches_lose_no_write_of_their_own_or_of_others(StoreKind kind)
    {
        var test = await TestStore.OpenAsync(kind);
        var scores = new ScoreRepository(test.Store);
        var batches = Enumerable.Range(0, 40).Select(_ => Task.Run(() => Dense(scores).ExecuteAsync())).ToList();
        await Task.WhenAll(Enumerable.Range(0, 600).Select(id => Task.Run(() => scores.Games.IncrementAsync(id, 1))));

        Assert.All(await Task.WhenAll(batches), result => Assert.Equal([500], result.Refused));
        Assert.Equal(
            Enumerable.Range(0, 1000).Select(id => new Score(id is >= 100 and < 600 ? 40u : 0, id < 600 ? 1u : 0)),
            await scores.GetManyAsync(Enumerable.Range(0, 1000))
        );
    }

    [Theory]
    [InlineData("", 1)]
    [InlineData("-@scripting", 0)]
    public async Task A_dense_batch_swaps_bytes_where_it_may_and_ends_the_same_where_it_may_not(string acl, int swaps)
    {
        await using var server = await Servers.StartOwnAsync($"user app on >secret ~* &* +@all {acl}");
        await using var redis = await server.ConnectAsync("user=app,password=secret");
        var scores = new ScoreRepository(new RedisBitfieldStore(redis.GetDatabase()));

        Assert.Equal(
            swaps,
            (await server.CountCommandsAsync(() => Dense(scores).ExecuteAsync())).GetValueOrDefault("setrange")
        );
        await scores.Store.ExpireAsync("scores:0", TimeSpan.FromHours(1));
        await Dense(scores).ExecuteAsync();
        Assert.Equal([new(0, 0), new(2, 0), new(2, 0), new(0, 0)], await scores.GetManyAsync([99, 100, 599, 600]));
        Assert.Equal(":8000", await server.AskAsync("STRLEN scores:0"));
        Assert.NotNull(await scores.Store.TimeToLiveAsync("scores:0"));
    }

    [Fact]
    public async Task Entries_fold_into_one_command_a_key_and_split_where_they_cannot()
    {
        await using var server = await Servers.StartOwnAsync();
        await using var redis = await server.ConnectAsync();
        var scores = new ScoreRepository(new RedisBitfieldStore(redis.GetDatabase()));
        var players = new PlayerStatsRepository(scores.Store);
        var folding = scores.CreateBatch();
        var failing = players.CreateBatch();
        for (var i = 0; i < 100_000; i++)
        {
            folding.Increment(scores.Points, i % 2000, 1);
            failing.Increment(players.Kills, 0, 50_000, Overflow.Fail);
        }

        Assert.Equal(2, (await server.CountCommandsAsync(() => folding.ExecuteAsync()))["bitfield"]);
        Assert.Equal(
            189,
            (
                await server.CountCommandsAsync(async () =>
                    Assert.Equal(Enumerable.Range(85_899, 14_101), (await failing.ExecuteAsync()).Refused)
                )
            )["bitfield"]
        );
        Assert.Equal((50u, 85_899u * 50_000), (await scores.Points.GetAsync(0), await players.Kills.GetAsync(0)));
    }

    [Theory]
    [EveryStore]
    public async Task A_failure_says_what_became_of_each_entry(StoreKind kind)
    {
        var test = await TestStore.OpenAsync(kind);
        var players = test.Players;
        var batch = test.Players.CreateBatch();
        await test.PutHashAsync("player:2:stats");
        batch.Increment(players.Gold, 1, 5);
        batch.Increment(players.Gold, 1, -6);
        for (var id = 2; id < 2000; id++)
        {
            batch.Increment(players.Kills, id, 1);
        }

        var error = await Assert.ThrowsAsync<BitfieldBatchException>(() => batch.ExecuteAsync());

        Assert.IsType<BitfieldKeyTypeException>(error.InnerException);
        Assert.Equal(
            (0, 1, 2, 1999),
            (error.Applied[0], Assert.Single(error.Refused), error.NotSent[0], error.NotSent[^1])
        );
        Assert.Empty(error.Unknown);
        Assert.Equal(Enumerable.Range(0, 2000), error.Applied.Concat(error.Refused).Concat(error.NotSent).Order());
        Assert.Equal(
            error.Applied.Skip(1),
            (await players.GetManyAsync(Enumerable.Range(3, 1997)))
                .Index()
                .Where(found => found.Item.Kills == 1)
                .Select(found => found.Index + 3)
        );
    }

    [Fact]
    public async Task A_batch_refuses_bad_entries_and_runs_once()
    {
        var players = (await TestStore.OpenAsync(StoreKind.InMemory)).Players;
        var batch = players.CreateBatch();
        var update = new PlayerStatsUpdate().IncrementKills(1);
        Assert.Throws<ArgumentException>(() => batch.Increment(players.Gold, "", 1));
        batch.Update(1, update);
        update.IncrementKills(100);
        batch.Update(2, new PlayerStatsUpdate());

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => batch.ExecuteAsync(new(canceled: true)));
        Assert.Equal(2, (await batch.ExecuteAsync()).Count);
        await Assert.ThrowsAsync<InvalidOperationException>(() => batch.ExecuteAsync());
        Assert.Throws<InvalidOperationException>(() => batch.Set(1, new(0, 0)));
        Assert.Equal([(1, new(0, 1))], await players.ScanAsync().ToListAsync());
    }

    private static RecordBatch<Score> Dense(ScoreRepository scores)
    {
        var batch = scores.CreateBatch();
        for (var id = 100; id < 600; id++)
        {
            batch.Increment(scores.Points, id, 1);
        }

        batch.Increment(scores.Points, 100, -1000, Overflow.Fail);
        return batch;
    }
}
