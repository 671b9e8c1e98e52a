using System.Collections.Concurrent;
using Microsoft.Extensions.DependencyInjection;

namespace BitfieldMapper.Tests.Docs;

/// <summary>The journal's example in docs/hosting.md.</summary>
public class HostedJournalExamples
{
    [Fact]
    public async Task The_hosted_follower_gets_a_change()
    {
        var saved = new ConcurrentQueue<BitfieldChange>();
        using var host = new JournalHost(
            services => Register(services.AddSingleton(saved)),
            "BitfieldMapper:InMemory=true"
        );
        await host.StartAsync();
        await host.Purses.Gems.SetAsync(7, 500);

        await host.RunUntilAsync("the change is saved", () => !saved.IsEmpty);
        Assert.Equal(["Gems 0>500"], saved.Select(Journals.Show));
    }

    private static void Register(IServiceCollection services)
    {
        // begin-snippet: hosting-journal
        services.AddScoped<FinanceDatabase>();
        services
            .AddBitfieldMapper()
            .AddRepository<GemPurseRepository>()
            .AddJournalFollower<FinanceDatabase>("finance", (database, changes, token) =>
                database.SaveAsync(changes, token)
            )
            .AddJournalTrim(olderThan: TimeSpan.FromDays(7));
        // end-snippet
    }

    private sealed class FinanceDatabase(ConcurrentQueue<BitfieldChange> saved)
    {
        public Task SaveAsync(IReadOnlyList<BitfieldChange> changes, CancellationToken token)
        {
            token.ThrowIfCancellationRequested();
            foreach (var change in changes)
            {
                saved.Enqueue(change);
            }

            return Task.CompletedTask;
        }
    }
}
