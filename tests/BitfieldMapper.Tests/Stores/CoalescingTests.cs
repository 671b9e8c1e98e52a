namespace BitfieldMapper.Tests;

public class CoalescingTests
{
    [Fact]
    public async Task Calls_made_together_get_the_replies_and_bytes_of_calls_made_one_at_a_time()
    {
        await using var server = await Servers.StartOwnAsync();
        await using var redis = await server.ConnectAsync();
        var together = new RedisBitfieldStore(redis.GetDatabase(), new() { Coalesce = true });
        var oneByOne = await TestStore.OpenAsync(StoreKind.Redis);
        var lanes = ((RedisBackend)together.Backend).Coalescer!;
        for (var seed = 0; seed < 60; seed++)
        {
            var calls = RandomCalls(new(seed), id: seed);
            // The pause holds the first call in flight until every other is made.
            await server.AskAsync("CLIENT PAUSE 60000 WRITE");
            var first = together.ExecuteAsync($"mixed:{seed}", BitfieldCommand.Parse("SET u1 0 0"));
            await oneByOne.Store.ExecuteAsync($"mixed:{seed}", BitfieldCommand.Parse("SET u1 0 0"));
            var running = calls.ConvertAll(call => call(together));
            Assert.Equal((false, 1), (first.IsCompleted, lanes.BusyKeys));
            await server.AskAsync("CLIENT UNPAUSE");
            var replies = await Task.WhenAll(running);
            for (var i = 0; i < calls.Count; i++)
            {
                Assert.Equal(await calls[i](oneByOne.Store), replies[i]);
            }

            Assert.Equal(await oneByOne.Store.ReadAsync($"mixed:{seed}"), await together.ReadAsync($"mixed:{seed}"));
        }

        Assert.Equal(0, lanes.BusyKeys);

        // Over half of the calls would be a BITFIELD each.
        Assert.InRange((await server.CommandCountsAsync())["bitfield"], 60, 60 * 150 / 2);
    }

    [Fact]
    public async Task Concurrent_callers_each_get_their_own_value()
    {
        await using var server = await Servers.StartOwnAsync();
        await using var redis = await server.ConnectAsync();
        var scores = new ScoreRepository(new RedisBitfieldStore(redis.GetDatabase(), new() { Coalesce = true }));
        var seen = await Task.WhenAll(
            Enumerable
                .Range(0, 128)
                .Select(_ =>
                    Task.Run(async () =>
                    {
                        var values = new uint[300];
                        for (var i = 0; i < values.Length; i++)
                        {
                            values[i] = await scores.Points.IncrementAsync(7, 1);
                        }

                        return values;
                    })
                )
        );

        Assert.Equal(
            Enumerable.Range(1, 128 * 300),
            seen.SelectMany(values => values).Select(value => (int)value).Order()
        );
        Assert.Equal(8000, (await scores.Store.ReadAsync("scores:0"))!.Length);
        Assert.InRange((await server.CommandCountsAsync())["bitfield"], 1, 128 * 300 / 2);
    }

    [Fact]
    public async Task Waiting_calls_share_bounded_commands_and_are_spared_each_other_s_mistakes()
    {
        await using var server = await Servers.StartOwnAsync();
        await using var redis = await server.ConnectAsync();
        var players = new PlayerStatsRepository(new RedisBitfieldStore(redis.GetDatabase(), new() { Coalesce = true }));
        using var cancelling = new CancellationTokenSource();

        var commands = await server.CountCommandsAsync(async () =>
        {
            await server.AskAsync("CLIENT PAUSE 60000 WRITE");
            var first = players.Kills.IncrementAsync(1, 1);
            var cancelled = players.Kills.IncrementAsync(1, 1_000_000, cancelling.Token);
            await cancelling.CancelAsync();
            var bad = players.Kills.IncrementAsync(1, 1, (Overflow)9);
            var overflowing = players.Kills.IncrementAsync(1, uint.MaxValue, Overflow.Fail);
            var rest = Enumerable.Range(0, 10_000).Select(_ => players.Kills.IncrementAsync(1, 1)).ToList();

            await Assert.ThrowsAnyAsync<OperationCanceledException>(() => cancelled);
            await Assert.ThrowsAsync<ArgumentOutOfRangeException>(() => bad);
            Assert.DoesNotContain(rest, call => call.IsCompleted);
            await server.AskAsync("CLIENT UNPAUSE");

            await Assert.ThrowsAsync<BitfieldOverflowException>(() => overflowing);
            Assert.Equal(
                Enumerable.Range(1, 10_001),
                (await Task.WhenAll([first, .. rest])).Select(value => (int)value)
            );
        });

        // The first alone, and the rest 512 at a time.
        Assert.Equal(1 + 20, commands["bitfield"]);
    }

    [Fact]
    public async Task A_caller_that_blocks_holds_up_neither_the_others_nor_the_key()
    {
        await using var server = await Servers.StartOwnAsync();
        await using var redis = await server.ConnectAsync();
        var players = new PlayerStatsRepository(new RedisBitfieldStore(redis.GetDatabase(), new() { Coalesce = true }));
        using var release = new ManualResetEventSlim();
        var blocking = new TaskCompletionSource(TaskCreationOptions.RunContinuationsAsynchronously);

        // The pause makes sure that the calls gather, and that the one which blocks is resumed by
        // the delivery.
        await server.AskAsync("CLIENT PAUSE 60000 WRITE");
        var calls = Enumerable.Range(0, 50).Select(_ => players.Kills.IncrementAsync(1, 1)).ToList();
        var blocked = calls[1]
            .ContinueWith(
                _ =>
                {
                    blocking.SetResult();
                    release.Wait();
                },
                default,
                TaskContinuationOptions.ExecuteSynchronously,
                TaskScheduler.Default
            );
        Assert.False(blocking.Task.IsCompleted);
        await server.AskAsync("CLIENT UNPAUSE");

        await blocking.Task;
        await Task.WhenAll(calls.Skip(2));
        Assert.Equal(51u, await players.Kills.IncrementAsync(1, 1));
        Assert.False(blocked.IsCompleted);
        Assert.Equal(3, (await server.CommandCountsAsync())["bitfield"]);
        release.Set();
        await blocked;
    }

    private static List<Func<BitfieldStore, Task<object?>>> RandomCalls(Random random, int id)
    {
        var fields = Enumerable
            .Range(0, 3)
            .Select(_ => (Type: random.Type(), Offset: $"{random.Next(200)}"))
            .Concat([("i5", "4"), ("u63", "77")])
            .ToArray();
        return [.. Enumerable.Range(0, 150).Select(_ => Next())];

        Func<BitfieldStore, Task<object?>> Next()
        {
            var (type, offset) = random.Pick(fields);
            var raw = BitfieldCommand.Parse($"{random.Subcommand(type, offset)} {random.Subcommand(type, offset)}");
            var update = new RandomUpdate(random, default).Typed;
            var by = random.Value("i64") >> random.Next(64);
            var policy = random.Policy();
            return random.Next(id % 2 == 0 ? 60 : 35) switch
            {
                < 15 => async store => await store.ExecuteAsync($"mixed:{id}", raw),
                < 22 => async store => await new MixedRepository(store).Wide.IncrementAsync(id, by),
                < 26 => async store =>
                    await new MixedRepository(store).Small.IncrementAsync(
                        id,
                        by % 20,
                        policy == Overflow.Fail ? Overflow.Saturate : policy
                    ),
                < 30 => async store => await new MixedRepository(store).Middle.IncrementAsync(id, by),
                < 32 => async store => await new MixedRepository(store).Widest.SetAsync(id, by),
                < 35 => async store => await new MixedRepository(store).GetAsync(id),
                < 45 => async store => await new MixedRepository(store).UpdateAsync(id, update),
                < 53 => async store => await new MixedRepository(store).Tiny.TryIncrementAsync(id, by % 8),
                < 55 => async store => await store.ReadAsync($"mixed:{id}"),
                < 57 => async store => (await new MixedRepository(store).GetManyAsync([id, id]))[1],
                _ => async store => await new MixedRepository(store).DeleteAsync(id),
            };
        }
    }
}
