namespace BitfieldMapper.Tests;

/// <summary>The tool, and miners 1 to 3 as the build before their move wrote them.</summary>
internal sealed class MinerSession(ToolSession tool, string record) : IAsyncDisposable
{
    public ToolSession Tool => tool;

    private bool IsPacked => record == "PackedMiner";

    public static RecordLayout LayoutOf(string record, int deploy)
    {
        RecordLayout[] layouts =
            record == "PackedMiner"
                ?
                [
                    Miners.Today.PackedMinerCodec.Layout,
                    Miners.Deploy1.PackedMinerCodec.Layout,
                    Miners.Deploy2.PackedMinerCodec.Layout,
                    Miners.Deploy3.PackedMinerCodec.Layout,
                ]
                :
                [
                    Miners.Today.MinerCodec.Layout,
                    Miners.Deploy1.MinerCodec.Layout,
                    Miners.Deploy2.MinerCodec.Layout,
                    Miners.Deploy3.MinerCodec.Layout,
                ];
        return layouts[deploy];
    }

    public static async Task<MinerSession> StartAsync(string record, int deploy)
    {
        var layouts = Enumerable.Range(0, deploy + 1).Select(stage => LayoutOf(record, stage));
        var session = new MinerSession(await ToolSession.StartAsync([.. layouts]), record);
        await session.SetAsync(1, "u16", 0, 500);
        await session.SetAsync(1, "u4", 28, 9);
        await session.SetAsync(2, "u16", 0, 60_000);
        await session.SetAsync(3, "u4", 28, 4);
        return session;
    }

    public Task DeployAsync(int deploy) => tool.Store.EnsureLayoutAsync(LayoutOf(record, deploy));

    public string FileOf(int deploy) => tool.Folder.Write($"{deploy}.json", LayoutOf(record, deploy).ToJson());

    public Task SetAsync(int id, string type, int offset, long value) =>
        tool.Database.ExecuteAsync("BITFIELD", KeyOf(id), "SET", type, StartOf(id) + offset, value);

    /// <summary>What Redis has in the two places.</summary>
    public async Task<(long Old, long New)> GoldAsync(int id)
    {
        var start = StartOf(id);
        var reply = await tool.Database.ExecuteAsync(
            "BITFIELD",
            KeyOf(id),
            "GET",
            "u16",
            start,
            "GET",
            "u40",
            start + 32
        );
        return ((long)reply[0], (long)reply[1]);
    }

    public ValueTask DisposeAsync() => tool.DisposeAsync();

    private string KeyOf(int id) => IsPacked ? $"miners:{id / 100}" : $"miner:{id}";

    private int StartOf(int id) => IsPacked ? id % 100 * 96 : 0;
}
