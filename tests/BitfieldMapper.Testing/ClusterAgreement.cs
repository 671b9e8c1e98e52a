namespace BitfieldMapper.Testing;

public static class ClusterAgreement
{
    /// <summary>
    /// Waits until all nodes know the same epochs and owners. A slot that moves again before then
    /// can be claimed back by older gossip.
    /// </summary>
    public static Task AgreedAsync(this RedisCluster cluster) =>
        Wait.UntilAsync("the nodes agree", async () =>
            (await Task.WhenAll(cluster.Nodes.Select(OpinionOfAsync))).Distinct().Count() == 1
        );

    private static async Task<string> OpinionOfAsync(RedisProcess node)
    {
        var lines = (await node.AskAsync("CLUSTER NODES")).Split('\n')[1..];
        return string.Join('\n', lines.Select(Essence).Order(StringComparer.Ordinal));
    }

    // The id, the epoch and the slots. An open slot, in brackets, shows only on its own nodes.
    private static string Essence(string line)
    {
        var words = line.Split(' ');
        var slots = words[8..].Where(word => word[0] != '[');
        return string.Join(' ', [words[0], words[6], .. slots]);
    }
}
