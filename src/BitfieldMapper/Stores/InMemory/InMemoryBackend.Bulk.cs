using System.Runtime.CompilerServices;

namespace BitfieldMapper;

internal sealed partial class InMemoryBackend
{
    public override ValueTask<byte[]?[]> ReadManyAsync(
        StoreKey[] keys,
        CancellationToken cancellationToken
    ) =>
        Atomically(
            () => Array.ConvertAll(keys, key => Keys.Find<BitString>(key)?.ToArray()),
            cancellationToken
        );

    public override async IAsyncEnumerable<string> ScanAsync(
        string[] texts,
        [EnumeratorCancellation] CancellationToken cancellationToken
    )
    {
        foreach (
            var name in await Atomically(
                    () => Keys.Names.Where(Matches).ToList(),
                    cancellationToken
                )
                .ConfigureAwait(false)
        )
        {
            yield return name;
        }

        bool Matches(string name) =>
            name.StartsWith(texts[0], StringComparison.Ordinal)
            && texts.All(text => name.Contains(text, StringComparison.Ordinal));
    }
}
