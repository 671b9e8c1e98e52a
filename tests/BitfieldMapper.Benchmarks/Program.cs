using System.Runtime.InteropServices;
using BitfieldMapper.Benchmarks;
using BitfieldMapper.Stages.Sourced.Benchmarks;

(string Name, Func<Bench, Task> RunAsync)[] groups =
[
    ("inventory", InventoryBenchmarks.RunAsync),
    ("day", DayBenchmarks.RunAsync),
    ("records", RecordBenchmarks.RunAsync),
    ("updates", UpdateBenchmarks.RunAsync),
    ("growth", GrowthBenchmarks.RunAsync),
    ("journal", JournalBenchmarks.RunAsync),
    ("followers", FollowerBenchmarks.RunAsync),
    ("rules", RuleBenchmarks.RunAsync),
    ("members", MemberBenchmarks.RunAsync),
    ("bulk", BulkBenchmarks.RunAsync),
    ("sources", SourceBenchmarks.RunAsync),
    ("idle-saver", SourceBenchmarks.RunIdleAsync),
    ("moves", MoveBenchmarks.RunAsync),
    ("sweeps", SweepBenchmarks.RunAsync),
    ("ids", IdMapBenchmarks.RunAsync),
    ("queries", QueryBenchmarks.RunAsync),
    ("codec", CodecBenchmarks.RunAsync),
    ("bitmaps", BitmapBenchmarks.RunAsync),
    ("memory", MemoryBenchmarks.RunAsync),
    ("scaling", ScalingBenchmarks.RunAsync),
];

if (args.Except(groups.Select(group => group.Name)).Any() || !RedisProcess.IsInstalled)
{
    Console.Error.WriteLine(
        $"Needs redis-server on PATH. Groups, all by default: {string.Join(' ', groups.Select(group => group.Name))}"
    );
    return 2;
}

await using var server = await RedisProcess.StartAsync();
await using var redis = await server.ConnectAsync("asyncTimeout=120000");
Console.WriteLine(
    $"{Environment.ProcessorCount} cores, {RuntimeInformation.FrameworkDescription}, Redis {redis.GetServers()[0].Version}\n"
);
Report.Start();
foreach (var group in groups.Where(group => args.Length == 0 || args.Contains(group.Name)))
{
    await server.AskAsync("FLUSHALL");
    await group.RunAsync(new(server, redis));
}

return 0;
