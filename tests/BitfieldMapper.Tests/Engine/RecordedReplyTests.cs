using System.Text;
using System.Text.RegularExpressions;

namespace BitfieldMapper.Tests;

/// <summary>Replays redis-replies.txt through the public API.</summary>
public class RecordedReplyTests
{
    private const string Error = "error";

    private static readonly string[][] Blocks =
    [
        .. File.ReadAllText(Checkout.PathOf("tests/BitfieldMapper.Tests/Engine/redis-replies.txt"))
            .Split("\n\n")
            .Skip(1)
            .Select(block => block.Split('\n', StringSplitOptions.RemoveEmptyEntries)),
    ];

    public static MatrixTheoryData<StoreKind, int> Cases =>
        new(Enum.GetValues<StoreKind>(), Enumerable.Range(0, Blocks.Length));

    [Theory]
    [MemberData(nameof(Cases))]
    public async Task Store_gives_the_reply_that_Redis_gave(StoreKind kind, int block)
    {
        var store = (await TestStore.OpenAsync(kind)).Store;
        foreach (var line in Blocks[block])
        {
            var parts = line.Split(" => ");
            var expected = parts[1].StartsWith('"') ? Convert.ToHexString(Unquote(parts[1])) : parts[1];
            Assert.Equal($"{parts[0]} => {expected}", $"{parts[0]} => {await RunAsync(store, parts[0].Split(' '))}");
        }
    }

    private static async Task<object> RunAsync(BitfieldStore store, string[] words)
    {
        try
        {
            return words switch
            {
                ["BITFIELD", var key, .. var rest] => Show(
                    await store.ExecuteAsync(key, BitfieldCommand.Parse(string.Join(' ', rest)))
                ),
                ["BITFIELD_RO", var key, .. var rest] => BitfieldCommand.Parse(string.Join(' ', rest))
                    is { IsReadOnly: true } read
                    ? Show(await store.ExecuteAsync(key, read))
                    : Error,
                ["SET", var key, var value] => await WriteAsync(store, key, value),
                ["GET", var key] => Convert.ToHexString((await store.ReadAsync(key))!),
                ["STRLEN", var key] => (await store.ReadAsync(key))!.Length,
                ["EXISTS", var key] => await store.ReadAsync(key) is null ? 0 : 1,
                ["SETBIT", var key, var offset, var bit] => await store.SetBitAsync(key, Number(offset), bit == "1")
                    ? 1
                    : 0,
                ["GETBIT", var key, var offset] => await store.GetBitAsync(key, Number(offset)) ? 1 : 0,
                ["BITCOUNT", var key, .. var range] => await store.CountAsync(key, Range(range)),
                ["BITPOS", var key, var bit, .. var range] => await store.PositionAsync(key, bit == "1", Range(range)),
                ["BITOP", var operation, var destination, .. var sources] => await store.CombineAsync(
                    Enum.Parse<BitOperator>(operation, ignoreCase: true),
                    destination,
                    sources
                ),
                _ => throw new NotSupportedException(string.Join(' ', words)),
            };
        }
        catch (Exception error) when (error is FormatException or ArgumentException)
        {
            return Error;
        }
    }

    private static async Task<string> WriteAsync(BitfieldStore store, string key, string value)
    {
        await store.WriteAsync(key, Unquote(value));
        return "OK";
    }

    private static long Number(string text) => long.Parse(text, provider: null);

    private static BitRange Range(string[] words) =>
        words switch
        {
            [] => default,
            [var start] => BitRange.FromByte(Number(start)),
            [var start, var end] => BitRange.Bytes(Number(start), Number(end)),
            _ => BitRange.Bits(Number(words[0]), Number(words[1])),
        };

    private static string Show(long?[] replies) =>
        $"[{string.Join(", ", replies.Select(reply => (object?)reply ?? "nil"))}]";

    private static byte[] Unquote(string text) => Encoding.Latin1.GetBytes(Regex.Unescape(text[1..^1]));
}
