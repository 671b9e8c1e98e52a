using System.CommandLine;

namespace BitfieldMapper.Tool;

internal static class RemoveFollowerCommand
{
    private static readonly Argument<string> Name = new("name")
    {
        Description = "The follower's name, as 'bitfield followers' lists it.",
    };

    private static readonly Option<bool> Yes = new("--yes")
    {
        Description = "Remove the follower. It cannot be undone.",
    };

    private static readonly Option<bool> DryRun = new("--dry-run")
    {
        Description = "Show the follower's lag, and write nothing.",
    };

    public static Command Create() =>
        Invocation.Attach(
            new(
                "remove-follower",
                "Forget a follower that has stopped, so that the trim no longer waits for it. It needs --yes, or else --dry-run."
            )
            {
                Name,
                Yes,
                DryRun,
            },
            RunAsync
        );

    private static async Task<int> RunAsync(Invocation invocation)
    {
        var isDryRun = invocation.Arguments.GetValue(DryRun);
        if (!isDryRun && !invocation.Arguments.GetValue(Yes))
        {
            throw new ArgumentException(
                "remove-follower cannot be undone: the trim may then drop changes that the follower has not had. Pass --dry-run to see its lag, or --yes to remove it."
            );
        }

        var store = await invocation.OpenStoreAsync();
        var follower = await FindAsync(invocation, store);
        if (!isDryRun)
        {
            await store.RemoveJournalFollowerAsync(follower.Name, invocation.CancellationToken);
        }

        Print(invocation, follower, isDryRun);
        return ExitCode.Success;
    }

    // The error never repeats an unknown name, which may be a misplaced password.
    private static async Task<JournalFollowerStatus> FindAsync(Invocation invocation, BitfieldStore store)
    {
        var name = invocation.Arguments.GetRequiredValue(Name);
        var followers = await store.ListJournalFollowersAsync(invocation.CancellationToken);
        return followers.FirstOrDefault(follower => follower.Name == name)
            ?? throw new InvalidOperationException(
                $"This journal has no follower of that name. {await FollowerText.OtherJournalsAsync(invocation, store)}"
            );
    }

    private static void Print(Invocation invocation, JournalFollowerStatus follower, bool isDryRun)
    {
        if (invocation.Json)
        {
            Terminal.Json(json =>
            {
                json.WriteStartObject();
                FollowerText.WriteProperties(json, follower);
                json.WriteBoolean("removed", !isDryRun);
                json.WriteEndObject();
            });
            return;
        }

        var described = $"{UserText.Quote(follower.Name)}, with a lag of {FollowerText.Lag(follower.Lag)}";
        if (!isDryRun)
        {
            Terminal.Line($"Removed {described}.");
            return;
        }

        Terminal.Line(
            follower.IsRunning ? $"Would not remove {described}, because it is running." : $"Would remove {described}."
        );
        Terminal.Line(Terminal.DryRunNotice);
    }
}
