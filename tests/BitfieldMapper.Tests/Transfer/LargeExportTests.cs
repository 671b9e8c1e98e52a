namespace BitfieldMapper.Tests;

[Collection<RunsAlone>]
public class LargeExportTests
{
    private const int Records = 1_000_000;

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task A_million_records_go_out_and_back_in_a_heap_half_the_size_of_their_file(
        bool onCluster
    )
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
        Assert.Equal(
            new(0, "1,000,000 records imported.\n", ""),
            await RunToolAsync("import", layout, file)
        );

        Assert.True(
            (await wallets.GetManyAsync(Enumerable.Range(0, Records))).SequenceEqual(
                Enumerable.Range(0, Records).Select(WalletOf)
            )
        );

        Task<ProgramRun> RunToolAsync(params string[] arguments) =>
            Programs.FinishAsync(
                Programs.Start(
                    Programs.Tool,
                    [.. arguments, "--redis", $"{nodes[0].Address},asyncTimeout=60000"],
                    ("DOTNET_GCHeapHardLimit", $"{48 << 20:x}")
                )
            );
    }

    private static Wallet WalletOf(int id) =>
        new(long.MinValue + id, (ushort)id, (ulong)(long.MaxValue - id));
}
