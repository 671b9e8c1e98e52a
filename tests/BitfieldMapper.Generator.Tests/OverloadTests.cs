using Microsoft.CodeAnalysis.CSharp;

namespace BitfieldMapper.Generator.Tests;

/// <summary>Calls must mean the same in C# 12, which ignores OverloadResolutionPriority.</summary>
[Slow]
public class OverloadTests
{
    private const string Source = """
        using System;
        using System.Collections.Generic;
        using System.Linq;
        using System.Threading.Tasks;
        using BitfieldMapper;

        [BitfieldRecord("r:{id}", Overflow = Overflow.Saturate)]
        public record R([Bits("u4", 0)] byte A, [Bits("u4", 4, Length = 1)] byte[] B);

        public record struct Own(int Value)
        {
            public static implicit operator RecordId(Own id) => id.Value;
        }

        public static class Check
        {
            public static async Task<string> RecordsAsync(BitfieldStore store)
            {
                var records = new RRepository(store);
                await records.SetManyAsync([(1, new R(1, [0])), (2, new R(2, [0]))]);
                await records.SetManyAsync([(3, new(3, [0]))]);
                await records.SetManyAsync([("ann", new R(4, [0]))]);
                await records.SetManyAsync<int>(new[] { (5, new R(5, [0])) });
                await records.SetManyAsync([KeyValuePair.Create(6, new R(6, [0]))]);
                await records.SetManyAsync([]);
                IReadOnlyList<R>[] read =
                [
                    await records.GetManyAsync([3, 1, 2]),
                    await records.GetManyAsync(["ann"]),
                    await records.GetManyAsync([5L, 6]),
                    await records.GetManyAsync([1, "ann"]),
                    await records.GetManyAsync([await Task.FromResult((RecordId)2)]),
                    await records.GetManyAsync([]),
                    await records.GetManyAsync(new[] { 1 }),
                    await records.GetManyAsync<int>(new[] { 2 }),
                    await records.GetManyAsync(new List<int> { 3 }),
                    await records.GetManyAsync([new Own(5)]),
                    await records.GetManyAsync(new[] { new Own(6) }.Select(id => (RecordId)id)),
                ];
                return string.Join(' ', read.Select(some => string.Concat(some.Select(r => r.A))));
            }

            public static async Task<string> SetsAsync(BitfieldStore store)
            {
                var set = new IdSet(store, "set");
                var log = new ActivityLog(store, "log");
                var day = new DateOnly(2024, 3, 5);
                return string.Join(
                    ' ',
                    await set.AddManyAsync([7, 8]),
                    await set.AddManyAsync([8, 3_999_999_999]),
                    await set.AddManyAsync(new[] { 9 }),
                    await set.AddManyAsync(new[] { 9L }),
                    await log.RecordManyAsync([7, 8], day),
                    await log.RecordManyAsync(new[] { 8, 9 }, day)
                );
            }

            public static async Task<string> IncrementsAsync(BitfieldStore store)
            {
                var records = new RRepository(store);
                var array = new PackedArray(store, "array", "u4", 1, Overflow.Saturate);
                return string.Join(
                    ' ',
                    await records.A.IncrementAsync(1, 99, default),
                    await records.B.IncrementAsync(1, 0, 99, default),
                    await array.IncrementAsync(0, 99, default)
                );
            }
        }
        """;

    [Theory]
    [InlineData(LanguageVersion.CSharp12)]
    [InlineData(LanguageVersion.CSharp13)]
    [InlineData(LanguageVersion.CSharp14)]
    public async Task Calls_compile_and_mean_the_same(LanguageVersion version)
    {
        var compiled = Compiled.From(Source, language: new(version));
        var check = compiled.Load().GetType("Check")!;

        Assert.Empty(await compiled.AnalyzeAsync());
        Assert.Equal("312 4 56 14 2  1 2 3 5 6", await RunAsync("RecordsAsync"));
        Assert.Equal("2 1 1 0 2 1", await RunAsync("SetsAsync"));
        Assert.Equal("15 15 15", await RunAsync("IncrementsAsync"));

        Task<string> RunAsync(string method) =>
            (Task<string>)check.GetMethod(method)!.Invoke(null, [new InMemoryBitfieldStore()])!;
    }
}
