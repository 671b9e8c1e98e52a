namespace BitfieldMapper.Tests;

[BitfieldRecord("runner:{id}")]
public record struct KeyedRunner([Bits("u32", 0)] uint Laps);

[BitfieldRecord("runners:{page}", RecordsPerKey = 2, Size = 4)]
public record struct PackedRunner([Bits("u32", 0)] uint Laps);

[BitfieldRecord("heats:{page}", RecordsPerKey = 2, Size = 4, MaxId = 7999)]
public record struct BoundedRunner([Bits("u32", 0)] uint Laps);

[BitfieldRecord("lanes:{page}", RecordsPerKey = 2, Size = 4, MaxId = 29_999)]
public record struct SparseRunner([Bits("u32", 0)] uint Laps);

/// <summary>Through a failover, a query or an export sees each record exactly once, or it throws.</summary>
public class QueryFailoverTests
{
    // Enough for several pages of SCAN, and for more reads than a query has in flight.
    private const int Count = 7000;

    private static readonly (RecordId Id, uint Value)[] BestFirst =
    [
        .. Enumerable
            .Range(0, Count)
            .Select(id => ((RecordId)id, Laps: (uint)(id * 7919 % Count) + 1))
            .OrderByDescending(runner => runner.Laps),
    ];

    public enum Layout
    {
        Keyed,
        Packed,
        PackedWithMaxId,
    }

    [Theory]
    [InlineData(Layout.Keyed, "SCAN")]
    [InlineData(Layout.Keyed, "MGET")]
    [InlineData(Layout.Packed, "SCAN")]
    [InlineData(Layout.Packed, "MGET")]
    [InlineData(Layout.PackedWithMaxId, "MGET")]
    [Slow]
    public async Task A_query_is_right_after_a_failover_behind_one_address(Layout layout, string command)
    {
        await using var test = await Proxied.StartAsync();
        await using var heir = await Servers.StartReplicaAsync(test.Server);
        var queries = await FillAsync(test.Store, layout);
        await test.Server.WaitForAsync(heir);
        await heir.AskAsync("REPLICAOF NO ONE");

        // A proxy may hide the failover, hang up, or answer with an error.
        Interference?[] symptoms = [null, Interference.LostReply, Interference.UpstreamFailure];
        foreach (var symptom in symptoms)
        {
            foreach (var query in queries)
            {
                var next = test.Proxy.Server == heir ? test.Server : heir;
                FailOverAtSecond(test.Proxy, command, next, symptom);

                await query();

                Assert.Same(next, test.Proxy.Server);
            }
        }
    }

    [Theory]
    [InlineData(Layout.Keyed)]
    [InlineData(Layout.Packed)]
    [InlineData(Layout.PackedWithMaxId)]
    [Slow]
    public async Task A_query_throws_when_no_replica_takes_over(Layout layout)
    {
        await using var test = await Proxied.StartAsync();
        await using var orphan = await StartEmptyReplicaAsync(test.Server);
        await orphan.AskAsync("CONFIG SET replica-serve-stale-data no");
        var store = new RedisBitfieldStore(
            test.Redis.GetDatabase(),
            new() { RetryLimit = TimeSpan.FromMilliseconds(50) }
        );

        foreach (var query in await FillAsync(store, layout))
        {
            FailOverAtSecond(test.Proxy, "MGET", orphan, symptom: null);

            var error = await Assert.ThrowsAsync<BitfieldServerException>(query);

            Assert.Contains("MASTERDOWN", error.Message);
            await ReturnAsync(test);
        }
    }

    [Theory]
    [InlineData(Layout.Keyed)]
    [InlineData(Layout.Packed)]
    [InlineData(Layout.PackedWithMaxId)]
    public async Task A_query_does_not_believe_a_primary_that_is_back_as_an_empty_replica(Layout layout)
    {
        await using var test = await Proxied.StartAsync();
        await using var empty = await StartEmptyReplicaAsync(test.Server);

        foreach (var query in await FillAsync(test.Store, layout))
        {
            var reads = 0;
            var questions = 0;
            test.Proxy.Interfere = words =>
            {
                if (words[0] == "MGET" && ++reads == 2)
                {
                    test.Proxy.Server = empty;
                }

                // The address stays wrong until the replica has said several times what it is.
                if (words[0] == "EVAL_RO" && test.Proxy.Server == empty && ++questions == 8)
                {
                    test.Proxy.Server = test.Server;
                }

                return null;
            };

            await query();

            Assert.Equal(8, questions);
        }
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_query_throws_when_it_cannot_tell_unused_pages_from_an_empty_replica(bool exports)
    {
        await using var test = await Proxied.StartAsync();
        await using var empty = await StartEmptyReplicaAsync(test.Server);
        var runners = new SparseRunnerRepository(test.Store);
        await runners.SetAsync(29_999, new(1));
        Assert.Equal(1, await runners.CountAsync());
        test.Proxy.Interfere = words =>
        {
            if (words.Contains("lanes:10000"))
            {
                test.Proxy.Server = empty;
            }

            return null;
        };

        var error = await Assert.ThrowsAsync<BitfieldConnectionException>(() =>
            exports ? runners.ExportAsync(Stream.Null) : runners.CountAsync()
        );

        Assert.Contains("may have missed records", error.Message);
    }

    [Theory]
    [InlineData(Layout.Keyed)]
    [InlineData(Layout.Packed)]
    [InlineData(Layout.PackedWithMaxId)]
    [Slow]
    public async Task A_query_is_right_when_primary_and_replica_change_places(Layout layout)
    {
        // Whenever the old primary starts, it is a replica that has yet to get its copy.
        await using var heir = await Servers.StartOwnAsync("repl-diskless-sync-delay 600");
        await using var old = await Servers.StartOwnAsync(
            $"replicaof 127.0.0.1 {heir.Port}",
            "repl-diskless-sync-delay 0"
        );
        await old.AskAsync("REPLICAOF NO ONE");
        await heir.AskAsync($"REPLICAOF 127.0.0.1 {old.Port}");
        await using var redis = await FaultTests.ConnectAsync($"{old.Address},{heir.Address}");
        var queries = await FillAsync(new RedisBitfieldStore(redis.GetDatabase()), layout);
        await old.WaitForAsync(heir);

        // No query can end before the failover, because the primary answers none of them.
        await old.AskAsync("CLIENT PAUSE 60000 ALL");
        var running = Task.WhenAll(queries.Select(query => query()));
        await old.KillAsync();
        await heir.AskAsync("REPLICAOF NO ONE");
        await old.StartAgainAsync();
        await Wait.UntilAsync("the client knows the new primary", async () =>
            await redis.ConfigureAsync() && !redis.GetServer(heir.Address).IsReplica
        );

        await running;
    }

    private static async Task<RedisProcess> StartEmptyReplicaAsync(RedisProcess primary)
    {
        await primary.AskAsync("CONFIG SET repl-diskless-sync-delay 600");
        return await Servers.StartOwnAsync($"replicaof 127.0.0.1 {primary.Port}");
    }

    private static void FailOverAtSecond(RespProxy proxy, string command, RedisProcess next, Interference? symptom)
    {
        var seen = 0;
        proxy.Interfere = words =>
        {
            if (words[0] != command || Interlocked.Increment(ref seen) != 2)
            {
                return null;
            }

            proxy.Server = next;
            return symptom;
        };
    }

    // The ping follows any reads that the last query left in flight.
    private static async Task ReturnAsync(Proxied test)
    {
        test.Proxy.Server = test.Server;
        await test.Redis.GetDatabase().PingAsync();
    }

    private static Task<Func<Task>[]> FillAsync(BitfieldStore store, Layout layout)
    {
        var keyed = new KeyedRunnerRepository(store);
        var packed = new PackedRunnerRepository(store);
        var bounded = new BoundedRunnerRepository(store);
        return layout switch
        {
            Layout.Keyed => FillAsync(keyed, keyed.Laps, laps => new(laps)),
            Layout.Packed => FillAsync(packed, packed.Laps, laps => new(laps)),
            _ => FillAsync(bounded, bounded.Laps, laps => new(laps)),
        };
    }

    /// <summary>Returns each kind of query, and an export, with the check of its answer.</summary>
    private static async Task<Func<Task>[]> FillAsync<TRecord>(
        BitfieldRepository<TRecord> runners,
        IRankedField<TRecord, uint> laps,
        Func<uint, TRecord> create
    )
    {
        await runners.SetManyAsync(BestFirst.Select(runner => (runner.Id, create(runner.Value))));
        return
        [
            async () => Assert.Equal(Count, await runners.CountAsync()),
            async () => Assert.Equal(Count * (Count + 1) / 2, await laps.SumAsync()),
            async () => Assert.Equal(Count, await runners.ExportAsync(Stream.Null)),
            async () => Assert.Equal(BestFirst[..1000], await laps.TopAsync(1000)),
            async () =>
                Assert.Equal(
                    BestFirst.Select((runner, i) => (i + 1L, runner.Id, runner.Value)),
                    (await laps.RankAllAsync()).Page(0, Count + 1)
                ),
        ];
    }
}
