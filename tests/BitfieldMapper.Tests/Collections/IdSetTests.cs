namespace BitfieldMapper.Tests;

public class IdSetTests
{
    private const long Chunk = 131_008;

    [Theory]
    [EveryStore]
    [Slow]
    public async Task Sets_and_expressions_match_HashSet(StoreKind kind)
    {
        var test = await TestStore.OpenAsync(kind);
        var random = new Random(12);
        IdSet[] sets =
        [
            new(test.Store, "a"),
            new(test.Store, "{b}"),
            new(test.Store, "c"),
            new(test.Store.WithKeyPrefix("{other}:"), "d"),
        ];
        var models = Array.ConvertAll(sets, _ => new HashSet<long>());
        for (var step = 0; step < 250; step++)
        {
            var target = random.Next(sets.Length);
            var id = RandomId();
            var (expression, expected) = RandomExpression(depth: 3);
            Assert.Equal(expected.Order(), await expression.ScanAsync().ToListAsync());
            Assert.Equal(
                (expected.Count, expected.Contains(id)),
                (await expression.CountAsync(), await expression.ContainsAsync(id))
            );
            switch (random.Next(12))
            {
                case 0:
                    await sets[target].DeleteAsync();
                    models[target].Clear();
                    break;
                case 1 or 2:
                    Assert.Equal((models[target] = expected).Count, await expression.StoreAsync(sets[target]));
                    break;
                case < 6:
                    var ids = Enumerable.Range(0, random.Pick(0, 3, 400)).Select(_ => RandomId()).ToList();
                    Assert.Equal(ids.Count(models[target].Add), await sets[target].AddManyAsync(ids));
                    break;
                case < 9:
                    Assert.Equal(models[target].Add(id), await sets[target].AddAsync(id));
                    break;
                default:
                    Assert.Equal(models[target].Remove(id), await sets[target].RemoveAsync(id));
                    break;
            }
        }

        await Task.WhenAll(sets.Select(set => set.DeleteAsync()));
        Assert.Empty(await test.KeysAsync());

        long RandomId() => random.Pick(0, Chunk - 30, 3_999_999_960, long.MaxValue - 59) + random.Next(60);

        (IdSetExpression, HashSet<long>) RandomExpression(int depth)
        {
            if (depth == 0 || random.Next(4) == 0)
            {
                var leaf = random.Next(sets.Length);
                return (random.Next(10) == 0 ? sets[leaf].Locally() : sets[leaf], [.. models[leaf]]);
            }

            var (left, a) = RandomExpression(depth - 1);
            var (right, b) = RandomExpression(depth - 1);
            return random.Next(4) switch
            {
                0 => (left & right, [.. a.Intersect(b)]),
                1 => (left | right, [.. a.Union(b)]),
                2 => (left ^ right, [.. a.Except(b), .. b.Except(a)]),
                _ => (left - right, [.. a.Except(b)]),
            };
        }
    }

    [Theory]
    [EveryStore]
    public async Task Expiry_covers_later_chunks_and_survives_bulk_adds(StoreKind kind)
    {
        var test = await TestStore.OpenAsync(kind);
        var set = new IdSet(test.Store, "online");
        Assert.False(await set.ExpireAsync(TimeSpan.FromHours(1)));
        await set.AddAsync(1);
        Assert.True(await set.ExpireAsync(TimeSpan.FromHours(1)));
        await set.AddManyAsync(Enumerable.Range(0, 500).Select(id => (long)id).Append(Chunk));

        Assert.Equal(["online:chunks", "online:{0}", "online:{1}"], await test.KeysAsync());
        await Assert.AllAsync(await test.KeysAsync(), async key =>
            Assert.InRange((await test.Store.TimeToLiveAsync(key))!.Value.TotalMinutes, 55, 60)
        );
        await set.ExpireAsync(null);
        await Assert.AllAsync(await test.KeysAsync(), async key => Assert.Null(await test.Store.TimeToLiveAsync(key)));
        await set.ExpireAsync(TimeSpan.FromMilliseconds(1));
        await test.ElapseAsync(TimeSpan.FromMilliseconds(20));
        Assert.Empty(await test.KeysAsync());
    }

    [Theory]
    [EveryStore]
    [Slow]
    public async Task Adds_that_race_a_delete_leave_no_unlisted_chunk(StoreKind kind)
    {
        var test = await TestStore.OpenAsync(kind);
        var set = new IdSet(test.Store, "race");
        for (var round = 0; round < 100; round++)
        {
            await Task.WhenAll(
                Enumerable.Range(0, 6).Select(i => Task.Run(() => i % 2 == 0 ? set.AddAsync(i) : set.DeleteAsync()))
            );
            Assert.Equal(await test.Store.CountAsync("race:{0}"), await set.CountAsync());
        }
    }

    [Theory]
    [EveryStore]
    public async Task Bad_input_writes_nothing_and_a_failed_expression_leaves_no_scratch_key(StoreKind kind)
    {
        var test = await TestStore.OpenAsync(kind);
        var a = new IdSet(test.Store, "a");
        var b = new IdSet(test.Store, "b");
        await Assert.ThrowsAsync<ArgumentOutOfRangeException>(() => a.AddAsync(-1));
        await Assert.ThrowsAsync<ArgumentOutOfRangeException>(() => a.ContainsAsync(-1));
        await Assert.ThrowsAsync<ArgumentOutOfRangeException>(() => a.AddManyAsync([.. new long[1_100_000], -1]));
        Assert.Throws<ArgumentException>(() => new IdSet(test.Store, ""));
        Assert.Contains(
            "at most 1024",
            Assert
                .Throws<ArgumentOutOfRangeException>(() =>
                    Enumerable.Repeat<IdSetExpression>(a, 1025).Aggregate((x, y) => x | y)
                )
                .Message
        );
        Assert.False(await a.RemoveAsync(7));
        Assert.Empty(await test.KeysAsync());

        await Task.WhenAll(a.AddAsync(1), b.AddAsync(1));
        Assert.Equal(0, await Enumerable.Repeat<IdSetExpression>(a, 1024).Aggregate((x, y) => x - y).CountAsync());
        await test.Store.DeleteAsync("b:{0}");
        await test.PutHashAsync("b:{0}");
        Assert.EndsWith(
            "b:{0}",
            (await Assert.ThrowsAsync<BitfieldKeyTypeException>(() => ((a | a) & b).CountAsync())).Key
        );
        var raw = await Assert.ThrowsAsync<BitfieldKeyTypeException>(() =>
            test.Store.CombineAsync(BitOperator.Or, "c:{0}", ["a:{0}", "b:{0}"])
        );
        Assert.EndsWith("b:{0}", raw.Key);
        Assert.Equal(["a:chunks", "a:{0}", "b:chunks", "b:{0}"], await test.KeysAsync());
    }

    [Fact]
    [Slow]
    public async Task Memory_and_commands_follow_the_chunks_in_use()
    {
        await using var server = await Servers.StartOwnAsync();
        await using var redis = await server.ConnectAsync();
        var set = new IdSet(new RedisBitfieldStore(redis.GetDatabase()), "online");
        await set.AddAsync(7);
        await set.AddAsync(3_999_999_999);
        Assert.InRange(await RedisMemory.OfKeysAsync(redis), 1, 64 * 1024);
        Assert.Equal(
            new Dictionary<string, long> { ["bitcount"] = 2, ["smembers"] = 1 },
            await server.CountCommandsAsync(() => set.CountAsync())
        );
        Assert.Equal(
            ["get", "smembers"],
            (await server.CountCommandsAsync(() => (set & set).Locally().CountAsync())).Keys
        );

        await set.DeleteAsync();
        Assert.Equal(10_000_000, await set.AddManyAsync(Enumerable.Range(0, 10_000_000).Select(id => (long)id)));
        Assert.InRange(await RedisMemory.OfKeysAsync(redis), 1_250_000, 1_375_000);
    }
}
