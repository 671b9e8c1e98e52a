using System.Runtime.CompilerServices;
using System.Text;
using StackExchange.Redis;

namespace BitfieldMapper;

internal sealed partial class RedisBackend
{
    private const int ScanPageSize = 1000;

    private byte[]? _clientPrefix;

    private bool IsCluster => Topology.IsCluster(_database.Multiplexer);

    public override async ValueTask<byte[]?[]> ReadManyAsync(
        StoreKey[] keys,
        CancellationToken cancellationToken
    )
    {
        if (!IsCluster)
        {
            return await ReadOneSlotAsync(keys, cancellationToken).ConfigureAwait(false);
        }

        var prefix = await ClientPrefixAsync(keys[0], cancellationToken).ConfigureAwait(false);
        var values = new byte[]?[keys.Length];
        var slots = Enumerable
            .Range(0, keys.Length)
            .GroupBy(i =>
                _database.Multiplexer.GetHashSlot(((RedisKey)keys[i].Name).Prepend(prefix))
            );
        await Pipeline
            .ForEachAsync(slots, Pipeline.SmallCommands, ReadSlotAsync, cancellationToken)
            .ConfigureAwait(false);
        return values;

        async ValueTask ReadSlotAsync(IEnumerable<int> positions)
        {
            var read = await ReadOneSlotAsync(
                    [.. positions.Select(i => keys[i])],
                    cancellationToken
                )
                .ConfigureAwait(false);
            foreach (var (position, value) in positions.Zip(read))
            {
                values[position] = value;
            }
        }
    }

    public override async IAsyncEnumerable<string> ScanAsync(
        string[] texts,
        [EnumeratorCancellation] CancellationToken cancellationToken
    )
    {
        var subject = new StoreKey(string.Join('*', texts));
        var prefix = await ClientPrefixAsync(subject, cancellationToken).ConfigureAwait(false);
        byte[] pattern =
        [
            .. EscapeGlob(prefix),
            .. texts
                .SelectMany(text => EscapeGlob(Encoding.UTF8.GetBytes(text)).Prepend((byte)'*'))
                .Skip(1),
        ];
        foreach (
            var primary in await SendAsync(
                    subject,
                    database => Topology.FindPrimariesAsync(database.Multiplexer),
                    cancellationToken
                )
                .ConfigureAwait(false)
        )
        {
            var cursor = "0";
            do
            {
                object[] arguments = [cursor, "MATCH", pattern, "COUNT", ScanPageSize];
                var page = await SendAsync(
                        subject,
                        database =>
                            database
                                .Multiplexer.GetServer(primary)
                                .ExecuteAsync(
                                    database.Database,
                                    "SCAN",
                                    arguments,
                                    CommandFlags.CommandRetryNever
                                ),
                        cancellationToken
                    )
                    .ConfigureAwait(false);
                cursor = (string)page[0]!;
                foreach (var name in (byte[][])page[1]!)
                {
                    yield return Encoding.UTF8.GetString(name.AsSpan(prefix.Length));
                }
            } while (cursor != "0");
        }
    }

    private static IEnumerable<byte> EscapeGlob(byte[] text) =>
        text.SelectMany(next => "*?[]\\"u8.Contains(next) ? [(byte)'\\', next] : new[] { next });

    // WithKeyPrefix does not tell its prefix, but it applies it to any argument that is a key.
    private async ValueTask<byte[]> ClientPrefixAsync(
        StoreKey subject,
        CancellationToken cancellationToken
    ) =>
        _clientPrefix ??= (
            (byte[])
                (
                    await SendAsync(
                            subject,
                            database =>
                                database.ExecuteAsync(
                                    "ECHO",
                                    [(RedisKey)"."],
                                    CommandFlags.CommandRetryAlways
                                ),
                            cancellationToken
                        )
                        .ConfigureAwait(false)
                )!
        )[..^1];

    private async ValueTask<byte[]?[]> ReadOneSlotAsync(
        StoreKey[] keys,
        CancellationToken cancellationToken
    )
    {
        if (keys is [var only])
        {
            return [await ReadAsync(only, cancellationToken).ConfigureAwait(false)];
        }

        var names = Names(keys);
        var values = Array.ConvertAll(
            await SendAsync(
                    keys[0],
                    database => database.StringGetAsync(names, _readFlags),
                    cancellationToken
                )
                .ConfigureAwait(false),
            value => (byte[]?)value
        );

        // MGET gives nil for a key of another type too, where GET gives the error.
        StoreKey[] absent =
            Array.IndexOf(values, null) < 0 ? [] : [.. keys.Where((_, i) => values[i] is null)];
        if (
            absent.Length > 0
            && await SendAsync(
                    absent[0],
                    database => database.KeyExistsAsync(Names(absent), _readFlags),
                    cancellationToken
                )
                .ConfigureAwait(false) > 0
        )
        {
            await Task.WhenAll(absent.Select(key => ReadAsync(key, cancellationToken).AsTask()))
                .ConfigureAwait(false);
        }

        return values;
    }

    /// <summary>
    /// The keys of a command that names several, once nothing is left gathered on them.
    /// </summary>
    private RedisKey[] Names(StoreKey[] keys) => Array.ConvertAll(keys, key =>
        {
            _coalescer?.Flush(key.Name);
            return (RedisKey)key.Name;
        });
}
