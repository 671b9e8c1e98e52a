using static BitfieldMapper.Benchmarks.Bench;

namespace BitfieldMapper.Benchmarks;

internal static class CodecBenchmarks
{
    private const int Records = 256;
    private const int Passes = 20_000;

    private static readonly byte[] Bytes = new byte[Records * ProfileCodec.Size];
    private static readonly Profile[] Profiles = new Profile[Records];

    public static async Task RunAsync(Bench bench)
    {
        new Random(1).NextBytes(Bytes);
        var original = Bytes.ToArray();
        DecodeGenerated();
        Array.Clear(Bytes);
        EncodeByHand();
        Array.Clear(Profiles);
        DecodeByHand();
        Array.Clear(Bytes);
        EncodeGenerated();
        Require(Bytes.SequenceEqual(original), "both codecs agree");

        await bench.CompareAsync(
            "Encode a 16-field struct",
            Records * Passes,
            [new("", Repeated(EncodeGenerated)) { Target = 0.9 }],
            new Contender("`BinaryPrimitives` and shifts", Repeated(EncodeByHand))
        );
        await bench.CompareAsync(
            "Decode a 16-field struct",
            Records * Passes,
            [new("", Repeated(DecodeGenerated)) { Target = 0.9 }],
            new Contender("`BinaryPrimitives` and shifts", Repeated(DecodeByHand))
        );

        var before = GC.GetAllocatedBytesForCurrentThread();
        EncodeGenerated();
        DecodeGenerated();
        var allocated = GC.GetAllocatedBytesForCurrentThread() - before;
        Report.Row(
            "Allocated by encode and decode",
            "",
            $"{allocated} B",
            "",
            target: Report.Verdict("0 B", allocated == 0)
        );
    }

    private static Func<Task> Repeated(Action pass) =>
        Locally(() =>
        {
            for (var i = 0; i < Passes; i++)
            {
                pass();
            }
        });

    private static void EncodeGenerated()
    {
        for (var i = 0; i < Records; i++)
        {
            ProfileCodec.Encode(Profiles[i], Bytes.AsSpan(i * ProfileCodec.Size));
        }
    }

    private static void EncodeByHand()
    {
        for (var i = 0; i < Records; i++)
        {
            HandWritten.Encode(Profiles[i], Bytes.AsSpan(i * ProfileCodec.Size));
        }
    }

    private static void DecodeGenerated()
    {
        for (var i = 0; i < Records; i++)
        {
            Profiles[i] = ProfileCodec.Decode(Bytes.AsSpan(i * ProfileCodec.Size));
        }
    }

    private static void DecodeByHand()
    {
        for (var i = 0; i < Records; i++)
        {
            Profiles[i] = HandWritten.Decode(Bytes.AsSpan(i * ProfileCodec.Size));
        }
    }
}
