using System.Text.Json;

namespace BitfieldMapper.Stages;

/// <summary>A follower whose function is the process that started it.</summary>
public static class Relay
{
    /// <summary>The program's first argument, and the follower's name.</summary>
    public const string Name = "relay";

    /// <summary>Prints each delivery as a line, and returns from it on a line of input.</summary>
    internal static async Task RunAsync(BitfieldStore store)
    {
        using var handled = new SemaphoreSlim(0);
        var reading = Task.Run(() =>
        {
            while (Console.ReadLine() is not null)
            {
                handled.Release();
            }
        });
        var following = store.FollowJournalAsync(Name, (changes, _) =>
        {
            Console.WriteLine(JsonSerializer.Serialize(changes));

            // Each line gets its answer, also after the lease is lost.
            return handled.WaitAsync(CancellationToken.None);
        });

        // The input ends with the test, even if that is killed.
        await await Task.WhenAny(reading, following);
    }
}
