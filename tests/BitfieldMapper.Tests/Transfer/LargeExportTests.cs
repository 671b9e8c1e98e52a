namespace BitfieldMapper.Tests;

[Collection<RunsAlone>]
public class LargeExportTests
{
    private const int Records = 1_000_000;

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_million_records_go_out_and_back_in_a_heap_half_the_size_of_their_file(bool onCluster)
    {
        Servers.RequireRedisServer();
        await using var cluster = onCluster ? await RedisCluster.StartAsync() : null;
        await using var single = onCluster ? null : await RedisProcess.StartAsync();
        var nodes = cluster?.Nodes ?? [single!];
        await using var redis = await nodes[0].ConnectAsync("asyncTimeout=60000");
        using var folder = new TempFolder();
        var wallets = new WalletRepository(new RedisBitfieldStore(redis.GetDatabase()));
        var layout = folder.Write("wallet.json", WalletCodec.Layout.ToJson());
        var file = folder.PathOf("wallets.jsonl");
        await wallets.SetManyAsync(Enumerable.Range(0, Records).Select(id => (id, WalletOf(id))));

        Assert.Equal(
            new(0, "1,000,000 records exported.\n", ""),
            await RunToolAsync("export", layout, "--output", file)
        );
        Assert.InRange(new FileInfo(file).Length, 96 << 20, long.MaxValue);
        await Task.WhenAll(nodes.Select(node => node.AskAsync("FLUSHALL")));
        Assert.Equal(new(0, "1,000,000 records imported.\n", ""), await RunToolAsync("import", layout, file));

        Assert.True(
            (await wallets.GetManyAsync(Enumerable.Range(0, Records))).SequenceEqual(
                Enumerable.Range(0, Records).Select(WalletOf)
            )
        );

        Task<ProgramRun> RunToolAsync(params string[] arguments) => RunInHeapAsync(megabytes: 48, nodes[0], arguments);
    }

    [Fact]
    public async Task A_dry_run_of_packed_records_needs_a_heap_of_a_few_megabytes()
    {
        Servers.RequireRedisServer();
        await using var server = await RedisProcess.StartAsync();
        await using var redis = await server.ConnectAsync("asyncTimeout=60000");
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
