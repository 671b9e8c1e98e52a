using System.Buffers.Binary;
using System.Globalization;
using System.Text;

namespace BitfieldMapper;

/// <summary>
/// The way back from numbers: pages of 64-bit words for integer ids, and small hashes for the others. An entry is only
/// a claim. Its writer may have died or lost a race, so the id's bucket has the last word.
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
    public async Task<bool> TryClaimAsync(long first, RecordId[] ids, CancellationToken cancellationToken)
    {
        var words = new byte[ids.Length * sizeof(long)];
        var wordNumbers = new List<long>();
        var claims = new List<Func<ValueTask<bool>>>();
        for (var i = 0; i < ids.Length; i++)
        {
            var id = ids[i];
            var number = first + i;
            if (ClaimsWord(id, out var word))
            {
                BinaryPrimitives.WriteInt64BigEndian(words.AsSpan(i * sizeof(long)), word);
                wordNumbers.Add(number);
            }
            else
            {
                claims.Add(() =>
                    backend.SendAsync(
                        new AddHashField(HashOf(number), FieldOf(number), IdBytes.Encode(id)),
                        cancellationToken
                    )
                );
            }
        }

        // An id of either kind may hold a number, so each kind also looks where the other claims.
        foreach (var (number, bytes) in InCommands(first, words))
        {
            claims.Add(() => TryClaimWordsAsync(number, bytes, cancellationToken));
        }

        foreach (var numbers in wordNumbers.GroupBy(number => number / TextsPerHash))
        {
            claims.Add(() => HaveNoTextsAsync([.. numbers], cancellationToken));
        }

        return await Pipeline
            .SelectAsync(claims, Pipeline.SmallCommands, claim => claim(), cancellationToken)
            .AllAsync(claimed => claimed, cancellationToken)
            .ConfigureAwait(false);
    }

    /// <summary>The ids that may own a number.</summary>
    public async ValueTask<RecordId[]> ClaimantsAsync(long number, CancellationToken cancellationToken)
    {
        var word = backend
            .ReadAsync(PageOf(number), new ByteRange(StartOf(number), sizeof(long)), cancellationToken)
            .AsTask();
        var text = backend.SendAsync(new ReadHashField(HashOf(number), FieldOf(number)), cancellationToken).AsTask();
        await Task.WhenAll(word, text).ConfigureAwait(false);

        // A claim that failed can lie beside the owner's.
        var bits = BinaryPrimitives.ReadInt64BigEndian(await word.ConfigureAwait(false));
        var integers = bits == 0 ? [] : IdBytes.FromWord(bits);
        return await text.ConfigureAwait(false) is { } bytes ? [IdBytes.Decode(bytes), .. integers] : integers;
    }

    public async Task EraseAsync(long number, RecordId id, CancellationToken cancellationToken)
    {
        if (ClaimsWord(id, out _))
        {
            var clear = Operation.Set(BitfieldType.Word, StartOf(number) * 8, 0);
            await backend.ExecuteAsync(PageOf(number), clear, cancellationToken).ConfigureAwait(false);
        }
        else
        {
            await backend
                .SendAsync(new RemoveHashField(HashOf(number), FieldOf(number)), cancellationToken)
                .ConfigureAwait(false);
        }
    }

    // A word of zero stands for no claim, so the id 0 goes with the texts.
    private static bool ClaimsWord(RecordId id, out long word) => IdBytes.TryGetWord(id, out word) && word != 0;

    private static long StartOf(long number) => number % WordsPerPage * sizeof(long);

    private static byte[] FieldOf(long number) =>
        Encoding.ASCII.GetBytes((number % TextsPerHash).ToString(CultureInfo.InvariantCulture));

    private static IEnumerable<(long First, byte[] Words)> InCommands(long number, ReadOnlyMemory<byte> words)
    {
        while (!words.IsEmpty)
        {
            var room = (int)Math.Min(WordsPerCommand * sizeof(long), PageBytes - StartOf(number));
            var bytes = words[..Math.Min(room, words.Length)].ToArray();
            yield return (number, bytes);
            words = words[bytes.Length..];
            number += bytes.Length / sizeof(long);
        }
    }

    private async ValueTask<bool> TryClaimWordsAsync(long first, byte[] words, CancellationToken cancellationToken)
    {
        // With nothing to write, a read spares a map of texts the pages.
        if (!words.AsSpan().ContainsAnyExcept((byte)0))
        {
            var range = new ByteRange(StartOf(first), words.Length);
            var stored = await backend.ReadAsync(PageOf(first), range, cancellationToken).ConfigureAwait(false);
            return !stored.AsSpan().ContainsAnyExcept((byte)0);
        }

        var claim = new Change
        {
            Length = words.Length,
            Expected = new byte[words.Length],
            Bytes = words,
        };
        var outcome = await backend
            .RunAsync(new(PageOf(first), StartOf(first), claim), cancellationToken)
            .ConfigureAwait(false);
        return outcome.Applied;
    }

    /// <summary>For numbers that share a hash.</summary>
    private async ValueTask<bool> HaveNoTextsAsync(long[] numbers, CancellationToken cancellationToken)
    {
        // A map of integers has no such hash, so one question answers for all the numbers.
        var hash = HashOf(numbers[0]);
        if (
            numbers.Length > 1
            && await backend.SendAsync(new ReadExpiry(hash), cancellationToken).ConfigureAwait(false) is null
        )
        {
            return true;
        }

        var reads = numbers.Select(number =>
            backend.SendAsync(new ReadHashField(hash, FieldOf(number)), cancellationToken).AsTask()
        );
        var texts = await Task.WhenAll(reads).ConfigureAwait(false);
        return Array.TrueForAll(texts, text => text is null);
    }

    private StoreKey PageOf(long number) =>
        new(
            string.Create(CultureInfo.InvariantCulture, $"{stem}:words:{number / WordsPerPage}"),
            nameof(IdMap),
            PageBytes
        );

    private StoreKey HashOf(long number) =>
        new(string.Create(CultureInfo.InvariantCulture, $"{stem}:texts:{number / TextsPerHash}"), nameof(IdMap));
}
