using System.Text.Json;

namespace BitfieldMapper.Tool;

/// <summary>The followers of a journal, for people and for programs.</summary>
internal static class FollowerText
{
    /// <summary>The two largest units, such as "3d 4h".</summary>
    public static string Lag(TimeSpan lag) =>
        lag switch
        {
            { Days: > 0 } => $"{lag.Days}d {lag.Hours}h",
            { Hours: > 0 } => $"{lag.Hours}h {lag.Minutes}m",
            { Minutes: > 0 } => $"{lag.Minutes}m {lag.Seconds}s",
            { Ticks: > 0 } => $"{lag.Seconds}.{lag.Milliseconds:000}s",
            _ => "0s",
        };

    public static void WriteProperties(Utf8JsonWriter json, JournalFollowerStatus follower)
    {
        json.WriteString("name", follower.Name);
        json.WriteNumber("lagMilliseconds", (long)follower.Lag.TotalMilliseconds);
        json.WriteBoolean("running", follower.IsRunning);
    }

    /// <summary>For a user who may have looked in the wrong journal.</summary>
    public static async Task<string> OtherJournalsAsync(Invocation invocation, BitfieldStore store)
    {
        var others = (await invocation.ListLayoutsAsync())
            .Where(found => found.Layout.IsJournaled && found.Prefix != store.KeyPrefix)
            .Select(found => UserText.Quote(found.Prefix))
            .Distinct()
            .ToList();
        return others is []
            ? "Each key prefix has its own journal, so check --prefix."
            : $"Each key prefix has its own journal. Try --prefix with {string.Join(", ", others)}.";
    }
}
