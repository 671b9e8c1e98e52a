using System.Text.RegularExpressions;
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
            BulkBenchmarks.Batching(new(large), ids),
            BulkBenchmarks.Batching(new(small), ids[..(Large / 10)])
        );
        await bench.ScaleAsync(
            "Read 1,000,000 packed records",
            await ReadingAsync(new(large), ids),
            await ReadingAsync(new(small), ids[..(Large / 10)])
        );

        var many = new ProfileRepository(large);
        await bench.ScaleAsync(
            "Scan 1,000,000 keyed records",
            await ScanningAsync(many, ids),
            await ScanningAsync(new(small), ids[..(Large / 10)])
        );

        var count = 0;
        var peak = await MemoryWatch.PeakAsync(every: 100_000, async watch =>
        {
            await foreach (var _ in many.ScanAsync())
            {
                watch.Report(++count);
            }
        });

        Require(count == Large, "the scan gave every record");
        Report.Row(
            "Live memory during that scan",
            "the records' bytes",
            $"{peak / 1e6:0.0} MB",
            $"{Large * ProfileCodec.Size / 1e6:0} MB",
            "",
            ""
        );

        await bench.ScaleAsync("Generate 200 records of 100 fields", Generation(200), Generation(20), atMost: 12);
    }

    private static async Task<Work> ReadingAsync(ScoreRepository scores, int[] ids)
    {
        var records = ids.Select(id => new Score((uint)id, 1));
        await scores.SetManyAsync(ids.Zip(records));
        return Work.Returning(() => scores.GetManyAsync(ids), read => read.SequenceEqual(records));
    }

    private static async Task<Work> ScanningAsync(ProfileRepository profiles, int[] ids)
    {
        await profiles.SetManyAsync(ids.Select(id => (id, Profile.Of(id))));
        return new(
            () => profiles.ScanAsync().CountAsync().AsTask(),
            async _ =>
                (await profiles.ScanAsync().ToListAsync())
                    .OrderBy(found => (long)found.Id)
                    .SequenceEqual(ids.Select(id => ((RecordId)id, Profile.Of(id))))
        );
    }

    private static Work Generation(int records)
    {
        var fields = string.Join(", ", Enumerable.Range(0, 100).Select(Field));
        var trees = Enumerable
            .Range(0, records)
            .Select(i =>
                CSharpSyntaxTree.ParseText(
                    $$"""
                    using BitfieldMapper;
                    [BitfieldRecord("r{{i}}:{id}")]
                    public record R{{i}}({{fields}});
                    """
                )
            )
            .ToList();
        string[] libraries =
        [
            typeof(object).Assembly.Location,
            Path.Combine(Path.GetDirectoryName(typeof(object).Assembly.Location)!, "System.Runtime.dll"),
            typeof(BitString).Assembly.Location,
        ];
        var references = Array.ConvertAll(libraries, path => MetadataReference.CreateFromFile(path));
        return Work.Locally(Generate, HasEveryRepository);

        static string Field(int i) =>
            (i % 4) switch
            {
                0 => $"[Bits(\"u32\", {i * 32})] uint F{i}",
                1 => $"[Bits(\"u32\", {i * 32}, Scale = 2)] decimal F{i}",
                2 => $"[Bits(\"u31\", {i * 32})] int? F{i}",
                _ => $"[Bits(\"u1\", {i * 32})] bool F{i}",
            };

        GeneratorDriverRunResult Generate() =>
            CSharpGeneratorDriver
                .Create(new BitfieldGenerator())
                .RunGenerators(CSharpCompilation.Create("User", trees, references))
                .GetRunResult();

        bool HasEveryRepository(GeneratorDriverRunResult result) =>
            result.Diagnostics.IsEmpty
            && result
                .GeneratedTrees.Select(tree => Regex.Match($"{tree}", @"class R(\d+)Repository").Groups[1].Value)
                .ToHashSet()
                .SetEquals(Enumerable.Range(0, records).Select(i => $"{i}"));
    }
}
