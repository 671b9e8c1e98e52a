namespace BitfieldMapper.Tests;

[BitfieldRecord("armoury:{id}")]
public record Armoury([Bits("i64", 0, Length = 24)] long[] Serials);

[Slow, AnyServer]
public class LargeExportTests
{
    [Fact]
    public async Task A_million_records_go_out_and_back_in_a_heap_half_the_size_of_their_file()
    {
        await using var server = await Servers.StartOwnAsync();
        await using var redis = await server.ConnectAsync();
        var wallets = new WalletRepository(new RedisBitfieldStore(redis.GetDatabase()));
        var ids = Enumerable.Range(0, 1_000_000);
        await wallets.SetManyAsync(ids.Select(id => (id, WalletOf(id))));

        await ExportFlushAndImportAsync([server], wallets.Layout, "1,000,000");

        Assert.True((await wallets.GetManyAsync(ids)).SequenceEqual(ids.Select(WalletOf)));
    }

    [Fact]
    public async Task So_do_large_records_on_a_cluster()
    {
        Servers.RequireRedisServer();
        await using var cluster = await RedisCluster.StartAsync();
        var armouries = new ArmouryRepository(new RedisBitfieldStore(cluster.Connection.GetDatabase()));
        var ids = Enumerable.Range(0, 200_000);
        await armouries.SetManyAsync(ids.Select(id => (id, new Armoury([.. SerialsOf(id)]))));

        await ExportFlushAndImportAsync(cluster.Nodes, armouries.Layout, "200,000");

        var stored = await armouries.GetManyAsync(ids);
        Assert.True(stored.SelectMany(armoury => armoury.Serials).SequenceEqual(ids.SelectMany(SerialsOf)));

        static IEnumerable<long> SerialsOf(int id) => Enumerable.Range(0, 24).Select(i => long.MinValue + id + i);
    }

    [Fact]
    public async Task A_dry_run_of_packed_records_needs_a_heap_of_a_few_megabytes()
    {
        Servers.RequireRedisServer();
        await using var server = await RedisProcess.StartAsync();
        await using var redis = await server.ConnectAsync();
        using var folder = new TempFolder();
        var scores = new ScoreRepository(new RedisBitfieldStore(redis.GetDatabase()));
        var layout = folder.Write("score.json", ScoreCodec.Layout.ToJson());
        var file = folder.PathOf("scores.jsonl");
        await scores.SetManyAsync(Enumerable.Range(0, 200_000).Select(id => (id, new Score(1, 2))));
        await using (var export = File.Create(file))
        {
            await scores.ExportAsync(export);
        }

        await scores.DeleteAsync(7);

        Assert.Equal(
            new(0, "200,000 records checked.\nWould create 1, change 0 and leave 199,999 unchanged.\n", ""),
            await RunInHeapAsync(megabytes: 12, server, "import", layout, file, "--dry-run")
        );
    }

    [Fact]
    public async Task An_import_that_runs_out_of_memory_says_why_and_writes_nothing()
    {
        await using var server = await Servers.StartOwnAsync();
        using var folder = new TempFolder();
        var layout = folder.Write("wallet.json", WalletCodec.Layout.ToJson());
        var rows = Enumerable.Range(0, 400_000).Select(id => $"player{id},1,2,3\n");
        var file = folder.Write("wallets.csv", "id,Balance,Items,Savings\n" + string.Concat(rows));

        var run = await RunInHeapAsync(megabytes: 16, server, "import", layout, file);

        Assert.Equal(2, run.ExitCode);
        Assert.Matches("^error: Out of memory. .* remembers each id", run.Error);
        Assert.Equal(":0", await server.AskAsync("DBSIZE"));
    }

    private static async Task ExportFlushAndImportAsync(
        IReadOnlyList<RedisProcess> nodes,
        RecordLayout layout,
        string count
    )
    {
        using var folder = new TempFolder();
        var layoutFile = folder.Write("layout.json", layout.ToJson());
        var file = folder.PathOf("records.jsonl");

        var export = await RunInHeapAsync(megabytes: 48, nodes[0], "export", layoutFile, "--output", file);
        Assert.Equal(new(0, $"{count} records exported.\n", ""), export);
        Assert.InRange(new FileInfo(file).Length, 96 << 20, long.MaxValue);

        await Task.WhenAll(nodes.Select(node => node.AskAsync("FLUSHALL")));
        var import = await RunInHeapAsync(megabytes: 48, nodes[0], "import", layoutFile, file);
        Assert.Equal(new(0, $"{count} records imported.\n", ""), import);
    }

    // Each thread keeps the arrays that it has pooled, so a larger machine needs a larger heap.
    private static Task<ProgramRun> RunInHeapAsync(int megabytes, RedisProcess server, params string[] arguments) =>
        Programs.FinishAsync(
            Programs.Start(
                Programs.Tool,
                [.. arguments, "--redis", $"{server.Address},asyncTimeout=60000"],
                ("DOTNET_GCHeapHardLimit", $"{megabytes << 20:x}"),
                ("DOTNET_PROCESSOR_COUNT", "16")
            )
        );

    private static Wallet WalletOf(int id) => new(long.MinValue + id, (ushort)id, (ulong)(long.MaxValue - id));
}
