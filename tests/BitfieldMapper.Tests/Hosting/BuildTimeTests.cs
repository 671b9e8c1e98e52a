using System.Reflection;
using System.Reflection.Emit;
using Microsoft.Extensions.DependencyInjection;
using StackExchange.Redis;

namespace BitfieldMapper.Tests;

/// <summary>tests/package/check.sh runs the real build. Here the process only takes its tool's name.</summary>
[Collection<RunsAlone>]
public class BuildTimeTests
{
    [Fact]
    public async Task A_host_that_a_build_starts_never_connects_and_runs_no_follower()
    {
        var entry = Assembly.GetEntryAssembly();
        Assembly.SetEntryAssembly(EmptyAssembly("GetDocument.Insider"));
        try
        {
            using var host = new JournalHost(services =>
                services
                    .AddSingleton<IConnectionMultiplexer>(_ => throw new IOException("A build has connected."))
                    .AddBitfieldMapper()
                    .AddRepository<GemPurseRepository>()
                    .AddJournalFollower<TimeProvider>("audit", (_, _, _) => Task.CompletedTask)
                    .AddJournalTrim(TimeSpan.Zero)
            );
            await host.StartAsync();
            await host.Purses.Gems.SetAsync(1, 5);
            await host.StopAsync();

            Assert.Empty(await host.Store.ListJournalFollowersAsync());
            Assert.Null(await host.Store.ReadAsync("bitfield:layout:purse:*"));
            Assert.Empty(host.Log.Problems);
        }
        finally
        {
            Assembly.SetEntryAssembly(entry);
        }
    }

    private static Assembly EmptyAssembly(string name)
    {
        var builder = new PersistedAssemblyBuilder(new(name), typeof(object).Assembly);
        builder.DefineDynamicModule(name);
        using var image = new MemoryStream();
        builder.Save(image);
        return Assembly.Load(image.ToArray());
    }
}
