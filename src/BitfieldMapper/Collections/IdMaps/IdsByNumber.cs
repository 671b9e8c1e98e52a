using System.Buffers.Binary;
using System.Globalization;
using System.Text;

namespace BitfieldMapper;

/// <summary>
/// The way back from numbers: pages of 64-bit words for integer ids, and small hashes for the
/// others. An entry is only a claim. Its writer may have died or lost a race, so the id's bucket
/// has the last word.
/// </summary>
internal sealed class IdsByNumber(StoreBackend backend, string stem)
{
    public const int PageBytes = WordsPerPage * sizeof(long);

    // With the string's header a page fills a 16 KiB allocation.
    private const int WordsPerPage = 2047;
    private const int WordsPerCommand = 256;
    private const int TextsPerHash = 100;

    /// <summary>
    /// Claims consecutive numbers for ids. It returns false if any is taken, which happens only
    /// after Redis has lost the latest count.
    /// </summary>
    public async Task<bool> TryClaimAsync(
        long first,
        RecordId[] ids,
        CancellationToken cancellationToken
    )
    {
        var words = new byte[ids.Length * sizeof(long)];
        var claims = new List<Func<ValueTask<bool>>>();
        for (var i = 0; i < ids.Length; i++)
        {
            var id = ids[i];
            var number = first + i;
            if (IdBytes.TryGetWord(id, out var word))
            {
                BinaryPrimitives.WriteInt64BigEndian(words.AsSpan(i * sizeof(long)), word);
            }
            else
            {
                claims.Add(() =>
                    backend.Hashes.TryAddAsync(
                        HashOf(number),
                        FieldOf(number),
                        IdBytes.Encode(id),
                        cancellationToken
                    )
                );
            }
        }

        claims.AddRange(
            WordClaims(first, words)
                .Select(plan => (Func<ValueTask<bool>>)(() => RunAsync(plan, cancellationToken)))
        );
        return await Pipeline
            .SelectAsync(claims, Pipeline.SmallCommands, claim => claim(), cancellationToken)
            .AllAsync(claimed => claimed, cancellationToken)
            .ConfigureAwait(false);
    }

    /// <summary>The ids that may own a number.</summary>
    public async ValueTask<RecordId[]> ClaimantsAsync(
        long number,
        CancellationToken cancellationToken
    )
    {
        var word = backend
            .ReadAsync(
                PageOf(number),
                new ByteRange(StartOf(number), sizeof(long)),
                cancellationToken
            )
            .AsTask();
        var text = backend
            .Hashes.GetAsync(HashOf(number), FieldOf(number), cancellationToken)
            .AsTask();
        await Task.WhenAll(word, text).ConfigureAwait(false);
        if (await text.ConfigureAwait(false) is { } bytes)
        {
            return [IdBytes.Decode(bytes)];
        }

        return IdBytes.FromWord(
            BinaryPrimitives.ReadInt64BigEndian(await word.ConfigureAwait(false))
        );
    }

    public async Task EraseAsync(long number, RecordId id, CancellationToken cancellationToken)
    {
        if (IdBytes.TryGetWord(id, out _))
        {
            var clear = Operation.Set(BitfieldType.Word, StartOf(number) * 8, 0);
            await backend
                .ExecuteAsync(PageOf(number), clear, cancellationToken)
                .ConfigureAwait(false);
        }
        else
        {
            await backend
                .Hashes.RemoveAsync(HashOf(number), FieldOf(number), cancellationToken)
                .ConfigureAwait(false);
        }
    }

    private static long StartOf(long number) => number % WordsPerPage * sizeof(long);

    private static byte[] FieldOf(long number) =>
        Encoding.ASCII.GetBytes((number % TextsPerHash).ToString(CultureInfo.InvariantCulture));

    private IEnumerable<Plan> WordClaims(long number, ReadOnlyMemory<byte> words)
    {
        while (!words.IsEmpty)
        {
            var room = (int)Math.Min(WordsPerCommand * sizeof(long), PageBytes - StartOf(number));
            var bytes = words[..Math.Min(room, words.Length)].ToArray();
            if (bytes.AsSpan().ContainsAnyExcept((byte)0))
            {
                var claim = new Change
                {
                    Length = bytes.Length,
                    Expected = new byte[bytes.Length],
                    Bytes = bytes,
                };
                yield return new(PageOf(number), StartOf(number), claim);
            }

            words = words[bytes.Length..];
            number += bytes.Length / sizeof(long);
        }
    }

    private async ValueTask<bool> RunAsync(Plan plan, CancellationToken cancellationToken) =>
        (await backend.RunAsync(plan, cancellationToken).ConfigureAwait(false)).Applied;

    private StoreKey PageOf(long number) =>
        new(
            string.Create(CultureInfo.InvariantCulture, $"{stem}:words:{number / WordsPerPage}"),
            nameof(IdMap),
            PageBytes
        );

    private StoreKey HashOf(long number) =>
        new(
            string.Create(CultureInfo.InvariantCulture, $"{stem}:texts:{number / TextsPerHash}"),
            nameof(IdMap)
        );
}
