using System.CommandLine;

namespace BitfieldMapper.Tool;

internal static class FollowersCommand
{
    public static Command Create() =>
        Invocation.Attach(
            new("followers", "List the followers of the journal under --prefix, with their lag."),
            RunAsync
        );

    private static async Task<int> RunAsync(Invocation invocation)
    {
        var store = await invocation.OpenStoreAsync();
        var followers = await store.ListJournalFollowersAsync(invocation.CancellationToken);
        if (invocation.Json)
        {
            PrintJson(followers);
        }
        else if (followers is [])
        {
            Terminal.Line($"This journal has no followers. {await FollowerText.OtherJournalsAsync(invocation, store)}");
        }
        else
        {
            Terminal.Table(["Follower", "Lag", "Running"], followers.Select(Row));
        }

        return ExitCode.Success;
    }

    private static string[] Row(JournalFollowerStatus follower) =>
        [Terminal.Plain(follower.Name), FollowerText.Lag(follower.Lag), follower.IsRunning ? "yes" : "no"];

    private static void PrintJson(IEnumerable<JournalFollowerStatus> followers) =>
        Terminal.Json(json =>
        {
            json.WriteStartArray();
            foreach (var follower in followers)
            {
                json.WriteStartObject();
                FollowerText.WriteProperties(json, follower);
                json.WriteEndObject();
            }

            json.WriteEndArray();
        });
}
