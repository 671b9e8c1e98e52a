namespace BitfieldMapper.Testing;

/// <summary>One slot on its way between two nodes, moved as redis-cli's resharding does.</summary>
public sealed class SlotMove(IReadOnlyList<RedisProcess> nodes, int slot, RedisProcess source, RedisProcess target)
{
    private const int KeysAtATime = 100;

    public async Task OpenAsync()
    {
        await target.AskAsync($"CLUSTER SETSLOT {slot} IMPORTING {await IdOfAsync(source)}");
        await source.AskAsync($"CLUSTER SETSLOT {slot} MIGRATING {await IdOfAsync(target)}");
    }

    /// <summary>Returns whether there were any.</summary>
    public async Task<bool> MoveKeysAsync(int count)
    {
        var keys = Lines(await source.AskAsync($"CLUSTER GETKEYSINSLOT {slot} {count}"));
        if (keys.Length > 0)
        {
            await source.AskAsync($"MIGRATE 127.0.0.1 {target.Port} \"\" 0 5000 KEYS {string.Join(' ', keys)}");
        }

        return keys.Length > 0;
    }

    public async Task FinishAsync()
    {
        while (await MoveKeysAsync(KeysAtATime))
        {
            await Task.Delay(5);
        }

        var targetId = await IdOfAsync(target);
        foreach (var node in nodes.OrderByDescending(node => node == target))
        {
            await node.AskAsync($"CLUSTER SETSLOT {slot} NODE {targetId}");
        }
    }

    private static async Task<string> IdOfAsync(RedisProcess node) => Lines(await node.AskAsync("CLUSTER MYID"))[0];

    private static string[] Lines(string reply) => [.. reply.Split("\r\n").Where(line => line[0] is not ('*' or '$'))];
}
