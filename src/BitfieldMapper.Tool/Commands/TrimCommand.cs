using System.CommandLine;

namespace BitfieldMapper.Tool;

internal static class TrimCommand
{
    private static readonly Option<string> OlderThan = new("--older-than")
    {
        Description = $"Keep younger changes. It takes {AgeText.Takes}. With 0s, only the followers keep any.",
        HelpName = "age",
        Required = true,
    };

    private static readonly Option<bool> Yes = new("--yes")
    {
        Description = "Remove the changes. It cannot be undone.",
    };

    public static Command Create() =>
        Invocation.Attach(
            new(
                "trim",
                "Remove the old changes that every follower has had from the journal under --prefix. It works on a full server, and needs --yes."
            )
            {
                OlderThan,
                Yes,
            },
            RunAsync
        );

    private static async Task<int> RunAsync(Invocation invocation)
    {
        // The error never repeats the text, which may be a misplaced password.
        var age = AgeText.Parse(invocation.Arguments.GetRequiredValue(OlderThan).Trim())
            ?? throw new FormatException($"--older-than takes {AgeText.Takes}.");
        if (!invocation.Arguments.GetValue(Yes))
        {
            throw new ArgumentException(
                "trim cannot be undone: 'bitfield history' then no longer shows those changes. Pass --yes to remove them."
            );
        }

        var store = await invocation.OpenStoreAsync();
        var removed = await store.TrimJournalAsync(age, invocation.CancellationToken);
        var followers = await store.ListJournalFollowersAsync(invocation.CancellationToken);
        var behind = followers.Where(follower => follower.Lag > age).ToList();
        if (invocation.Json)
        {
            PrintJson(removed, behind);
            return ExitCode.Success;
        }

        Terminal.Line($"Removed {removed:N0} {(removed == 1 ? "change" : "changes")}.");
        foreach (var follower in behind)
        {
            var lag = FollowerText.Lag(follower.Lag);
            Terminal.Line($"{UserText.Quote(follower.Name)} holds back more, with a lag of {lag}.");
        }

        if (removed == 0 && followers is [])
        {
            Terminal.Line(await FollowerText.OtherJournalsAsync(invocation, store));
        }

        return ExitCode.Success;
    }

    private static void PrintJson(long removed, List<JournalFollowerStatus> behind) =>
        Terminal.Json(json =>
        {
            json.WriteStartObject();
            json.WriteNumber("removed", removed);
            json.WriteStartArray("heldBackBy");
            behind.ForEach(follower => json.WriteStringValue(follower.Name));
            json.WriteEndArray();
            json.WriteEndObject();
        });
}
