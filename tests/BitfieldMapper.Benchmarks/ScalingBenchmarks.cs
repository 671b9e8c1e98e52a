using BitfieldMapper.Generator;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using static BitfieldMapper.Benchmarks.Bench;

namespace BitfieldMapper.Benchmarks;

internal static class ScalingBenchmarks
{
    private const int Large = 1_000_000;

    public static async Task RunAsync(Bench bench)
    {
        // Two databases, because a scan's time follows the size of the whole keyspace.
        var large = bench.Store;
        var small = new RedisBitfieldStore(bench.Redis.GetDatabase(1));
        var ids = Enumerable.Range(0, Large).ToArray();
        await bench.ScaleAsync(
            "Batch for 1,000,000 packed records",
            () => BulkBenchmarks.IncrementAllAsync(new(large), ids),
            () => BulkBenchmarks.IncrementAllAsync(new(small), ids.AsSpan(0, Large / 10))
        );
        await bench.ScaleAsync(
            "Read 1,000,000 packed records",
            () => new ScoreRepository(large).GetManyAsync(ids),
            () => new ScoreRepository(small).GetManyAsync(ids.Take(Large / 10))
        );

        Require(
            await new ScoreRepository(large).Points.GetAsync(Large - 1) > 0,
            "the batch reached its last record"
        );

        var many = new ProfileRepository(large);
        var few = new ProfileRepository(small);
        await many.SetManyAsync(ids.Select(id => (id, Profile.Sample)));
        await few.SetManyAsync(ids.Take(Large / 10).Select(id => (id, Profile.Sample)));
        await bench.ScaleAsync(
            "Scan 1,000,000 keyed records",
            () => many.ScanAsync().CountAsync().AsTask(),
            () => few.ScanAsync().CountAsync().AsTask()
        );

        var before = GC.GetTotalMemory(forceFullCollection: true);
        var peak = 0L;
        var count = 0;
        await foreach (var _ in many.ScanAsync())
        {
            peak =
                ++count % 100_000 == 0
                    ? Math.Max(peak, GC.GetTotalMemory(forceFullCollection: true) - before)
                    : peak;
        }

        Require(count == Large, "the scan gave every record");
        Report.Row(
            "Live memory during that scan",
            "the records' bytes",
            $"{peak / 1e6:0.0} MB",
            $"{Large * ProfileCodec.Size / 1e6:0} MB",
            "",
            ""
        );

        await bench.ScaleAsync("Generate 200 records", Generation(200), Generation(20), atMost: 12);
    }

    private static Func<Task> Generation(int records)
    {
        var trees = Enumerable
            .Range(0, records)
            .Select(i =>
                CSharpSyntaxTree.ParseText(
                    $$"""
                    using BitfieldMapper;
                    [BitfieldRecord("r{{i}}:{id}")]
                    public record R{{i}}([Bits("u32", "#0")] uint Gold, [Bits("u32", "#1")] uint Kills, [Bits("u7", 64)] byte Level, [Bits("u1", 71)] bool Claimed);
                    """
                )
            )
            .ToList();
        string[] libraries =
        [
            typeof(object).Assembly.Location,
            Path.Combine(
                Path.GetDirectoryName(typeof(object).Assembly.Location)!,
                "System.Runtime.dll"
            ),
            typeof(BitString).Assembly.Location,
        ];
        var references = Array.ConvertAll(libraries, path =>
            MetadataReference.CreateFromFile(path)
        );
        return Locally(() =>
        {
            var result = CSharpGeneratorDriver
                .Create(new BitfieldGenerator())
                .RunGenerators(CSharpCompilation.Create("User", trees, references))
                .GetRunResult();
            Require(result.GeneratedTrees.Length == records, "every record was generated");
        });
    }
}
