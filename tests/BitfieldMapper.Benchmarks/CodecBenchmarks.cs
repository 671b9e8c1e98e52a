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
        var bytes = new byte[Bytes.Length];
        new Random(1).NextBytes(bytes);
        Profile[] profiles = [.. bytes.Chunk(ProfileCodec.Size).Select(DecodeBitByBit)];
        await bench.CompareAsync(
            "Encode a 16-field struct",
            Records * Passes,
            [new("", Encoding(EncodeGenerated)) { Target = 0.9 }],
            new Contender("`BinaryPrimitives` and shifts", Encoding(EncodeByHand))
        );
        await bench.CompareAsync(
            "Decode a 16-field struct",
            Records * Passes,
            [new("", Decoding(DecodeGenerated)) { Target = 0.9 }],
            new Contender("`BinaryPrimitives` and shifts", Decoding(DecodeByHand))
        );

        await DecodeArraysAsync(bench);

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

        Work Encoding(Action pass) => Converting(pass, (profiles, Profiles), (bytes, Bytes));

        Work Decoding(Action pass) => Converting(pass, (bytes, Bytes), (profiles, Profiles));
    }

    private static Task DecodeArraysAsync(Bench bench)
    {
        var bytes = new byte[HeroCodec.Size];
        new Random(1).NextBytes(bytes);

        // These bits are no field's.
        bytes[^1] &= 0xF0;
        return bench.CompareAsync(
            "Decode a hero with 795 array elements",
            Passes,
            [new("", Decoding(() => HeroCodec.Decode(bytes))) { Target = 1 }],
            new Contender("a loop for each array", Decoding(() => HeroScripts.Decode(bytes)))
        );

        Work Decoding(Func<Hero> decode) =>
            new(Repeated(() => decode()), _ => Task.FromResult(HeroCodec.Encode(decode()).SequenceEqual(bytes)));
    }

    // The contenders share their buffers, so a check first wipes what another has left there.
    private static Work Converting<TFrom, TTo>(
        Action pass,
        (TFrom[] Right, TFrom[] Buffer) from,
        (TTo[] Right, TTo[] Buffer) to
    ) => new(Repeated(pass), _ =>
        {
            from.Right.CopyTo(from.Buffer, 0);
            Array.Clear(to.Buffer);
            pass();
            return Task.FromResult(to.Buffer.SequenceEqual(to.Right));
        });

    private static Func<Task> Repeated(Action pass) =>
        Locally(() =>
        {
            for (var i = 0; i < Passes; i++)
            {
                pass();
            }
        });

    private static Profile DecodeBitByBit(byte[] bytes)
    {
        var bits = string.Concat(bytes.Select(next => $"{next:b8}"));
        var at = 0;
        return new(
            Take(32),
            Take(32),
            Take(32),
            Take(32),
            (ushort)Take(16),
            (ushort)Take(16),
            (short)Take(16),
            (ushort)Take(16),
            (byte)Take(8),
            (byte)Take(8),
            (byte)Take(8),
            (byte)Take(8),
            (ushort)Take(12),
            (byte)Take(4),
            (ushort)Take(15),
            Take(1) == 1
        );

        uint Take(int width)
        {
            at += width;
            return Convert.ToUInt32(bits[(at - width)..at], fromBase: 2);
        }
    }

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
