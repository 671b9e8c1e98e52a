using System.Text;

namespace BitfieldMapper.Tests;

/// <summary>Seeded damage to valid input.</summary>
internal static class Mutations
{
    private static readonly string[] Pieces =
    [
        "\"",
        "'",
        ",",
        ";",
        ":",
        "{",
        "}",
        "[",
        "]",
        "\r",
        "\n",
        "\0",
        " ",
        "-",
        "#",
        "=",
        "<",
        ".",
        "\\",
        "\\ud800",
        "é",
        "\uFEFF",
        "null",
        "[]",
        "{}",
        "0",
        "-1",
        "64",
        "65536",
        "2147483647",
        "4294967296",
        "9223372036854775807",
        "-9223372036854775808",
        "170141183460469231731687303715884105727",
        "1e999999999",
        "0e999999999",
        "1e-400",
        "0001-01-01",
        "9999-12-31",
        "{id}",
        "{page}",
    ];

    public static IEnumerable<byte[]> Of(byte[] valid, int count)
    {
        var random = new Random(20260301);
        for (var i = 0; i < count; i++)
        {
            var bytes = valid.ToList();
            for (var edits = random.Next(1, 4); edits > 0 && bytes.Count > 0; edits--)
            {
                Edit(bytes, random);
            }

            yield return [.. bytes];
        }
    }

    public static IEnumerable<string> Of(string valid, int count) =>
        Of(Encoding.UTF8.GetBytes(valid), count).Select(Encoding.UTF8.GetString);

    /// <summary>
    /// Each input must give a result or the expected exception, and both must occur. Allocation
    /// stands in for work, because a clock would make the test flaky.
    /// </summary>
    public static void AssertHandled<TInput, TException>(IEnumerable<TInput> inputs, Action<TInput> parse)
        where TException : Exception
    {
        var outcomes = new HashSet<bool>();
        foreach (var input in inputs)
        {
            var before = GC.GetAllocatedBytesForCurrentThread();
            var error = Record.Exception(() => parse(input));
            var allocated = GC.GetAllocatedBytesForCurrentThread() - before;
            if (error is not (null or TException) || allocated > 16 << 20)
            {
                var shown = input is byte[] bytes ? Encoding.UTF8.GetString(bytes) : $"{input}";
                Assert.Fail($"{shown}\nallocated {allocated} bytes and gave {error}");
            }

            outcomes.Add(error is null);
        }

        Assert.Equal(2, outcomes.Count);
    }

    private static void Edit(List<byte> bytes, Random random)
    {
        var at = random.Next(bytes.Count);
        var length = Math.Min(random.Next(1, 12), bytes.Count - at);
        var piece = Encoding.UTF8.GetBytes(Pieces[random.Next(Pieces.Length)]);
        switch (random.Next(8))
        {
            case 0:
                bytes[at] = (byte)random.Next(256);
                break;
            case 1:
                bytes.RemoveRange(at, length);
                break;
            case 2:
                bytes.InsertRange(at, bytes.GetRange(at, length));
                break;
            case 3:
                bytes.RemoveRange(at, bytes.Count - at);
                break;
            case 4:
                bytes.InsertRange(at, piece);
                break;
            default:
                ReplaceNumber(bytes, at, piece);
                break;
        }
    }

    // This often keeps the syntax, and so reaches the checks behind it.
    private static void ReplaceNumber(List<byte> bytes, int from, byte[] piece)
    {
        var start = bytes.FindIndex(from, next => char.IsAsciiDigit((char)next));
        if (start >= 0)
        {
            bytes.RemoveRange(start, bytes.Skip(start).TakeWhile(next => char.IsAsciiDigit((char)next)).Count());
            bytes.InsertRange(start, piece);
        }
    }
}
