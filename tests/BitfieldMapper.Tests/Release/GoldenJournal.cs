using System.Text.Json;
using System.Text.RegularExpressions;
using StackExchange.Redis;

namespace BitfieldMapper.Tests.Release;

/// <summary>One server's journal as JSON, read and written with plain commands.</summary>
/// <param name="Postings">The stream's items.</param>
/// <param name="Cursors">Each consumer group's last delivered id.</param>
/// <param name="Leases">The hash of followers.</param>
internal sealed partial record GoldenJournal(
    GoldenJournal.Item[] Postings,
    Dictionary<string, string> Cursors,
    Dictionary<string, string> Leases
)
{
    /// <summary>All that is the same in each run: it has no time and no random number.</summary>
    public IEnumerable<string> Shape =>
        [
            .. Postings.Select(item => $"{Number().Replace(item.Nonce, "n")} {item.Changes}"),
            .. Cursors.Select(cursor =>
                $"{cursor.Key} at {Array.FindIndex(Postings, item => item.Id == cursor.Value)}"
            ),
            .. Leases.Select(lease => $"{lease.Key}: {Lease().Replace(lease.Value, "end holder")}"),
        ];

    public static GoldenJournal Read(string path) =>
        JsonSerializer.Deserialize<GoldenJournal>(File.ReadAllText(path), JsonSerializerOptions.Web)!;

    public static async Task<GoldenJournal> DumpAsync(IDatabase redis, string stream, string hash)
    {
        var entries = await redis.StreamRangeAsync(stream);
        Assert.All(entries, entry => Assert.Equal(["nonce", "changes"], entry.Values.Select(value => $"{value.Name}")));
        var groups = await redis.StreamGroupInfoAsync(stream);
        return new(
            Array.ConvertAll(entries, entry => new Item(
                $"{entry.Id}",
                $"{entry["nonce"]}",
                Convert.ToHexString((byte[])entry["changes"]!)
            )),
            groups.ToDictionary(group => group.Name, group => group.LastDeliveredId!),
            (await redis.HashGetAllAsync(hash)).ToStringDictionary()
        );
    }

    public async Task LoadAsync(IDatabase redis, string stream, string hash)
    {
        foreach (var item in Postings)
        {
            await redis.StreamAddAsync(
                stream,
                [new("nonce", item.Nonce), new("changes", Convert.FromHexString(item.Changes))],
                messageId: item.Id
            );
        }

        foreach (var (group, id) in Cursors)
        {
            await redis.StreamCreateConsumerGroupAsync(stream, group, id);
        }

        await redis.HashSetAsync(hash, [.. Leases.Select(lease => new HashEntry(lease.Key, lease.Value))]);
    }

    [GeneratedRegex(@"^\d+$")]
    private static partial Regex Number();

    [GeneratedRegex(@"^\d+ \S+$")]
    private static partial Regex Lease();

    /// <summary>A posting, whose changes are in hex.</summary>
    internal sealed record Item(string Id, string Nonce, string Changes);
}
