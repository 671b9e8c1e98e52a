using System.Text;
using System.Text.Json.Nodes;
using StackExchange.Redis;

namespace BitfieldMapper.Tests.Release;

/// <summary>
/// Keys as JSON. A string is its lines, or its length and the hex of what lies between its leading and trailing zeros.
/// </summary>
internal static class GoldenKeys
{
    public static JsonObject Describe(string name, object? value) =>
        value switch
        {
            BitString text when name.Contains("bitfield:", StringComparison.Ordinal) && text.Bytes[0] == '{' => new()
            {
                ["lines"] = new JsonArray([.. Encoding.UTF8.GetString(text.Bytes).Split('\n')]),
            },
            BitString bits => new()
            {
                ["length"] = bits.Length,
                ["start"] = bits.Bytes.IndexOfAnyExcept((byte)0),
                ["hex"] = Convert.ToHexString(bits.Bytes.Trim((byte)0)),
            },
            HashEntry[] hash => new()
            {
                ["hash"] = new JsonArray([
                    .. hash.Select(entry => $"{Hex(entry.Name)}={Hex(entry.Value)}").Order(StringComparer.Ordinal),
                ]),
            },
            _ => new() { ["members"] = new JsonArray([.. ((HashSet<long>)value!).Order()]) },
        };

    /// <summary>Reads every string and hash with plain commands.</summary>
    public static async Task<JsonObject> DumpAsync(ConnectionMultiplexer redis)
    {
        var database = redis.GetDatabase();
        var dump = new JsonObject();
        foreach (var name in redis.GetServers()[0].Keys().Select(key => $"{key}").Order(StringComparer.Ordinal))
        {
            object value =
                await database.KeyTypeAsync(name) == RedisType.Hash
                    ? await database.HashGetAllAsync(name)
                    : new BitString((byte[]?)await database.StringGetAsync(name));
            dump[name] = Describe(name, value);
        }

        return dump;
    }

    public static async Task LoadAsync(BitfieldStore store, string path)
    {
        foreach (var (name, value) in JsonNode.Parse(File.ReadAllText(path))!.AsObject())
        {
            var key = store.Resolve(name);
            foreach (var member in value!["members"]?.AsArray() ?? [])
            {
                await store.Backend.SendAsync(new AddMember(key, (long)member!), default);
            }

            foreach (var entry in value["hash"]?.AsArray() ?? [])
            {
                var halves = Array.ConvertAll(((string)entry!).Split('='), Convert.FromHexString);
                await store.Backend.SendAsync(new AddHashField(key, halves[0], halves[1]), default);
            }

            if (value["lines"] is JsonArray lines)
            {
                await store.WriteAsync(name, Encoding.UTF8.GetBytes(string.Join('\n', lines.GetValues<string>())));
            }

            if (value["hex"] is { } hex)
            {
                byte[] bytes = [.. new byte[(int)value["start"]!], .. Convert.FromHexString((string)hex!)];
                await store.WriteAsync(name, BitPacking.Resize(bytes, (int)value["length"]!));
            }
        }
    }

    private static string Hex(RedisValue value) => Convert.ToHexString((byte[])value!);
}
