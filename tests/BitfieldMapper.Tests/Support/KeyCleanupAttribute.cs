using System.Collections.Concurrent;
using System.Reflection;
using StackExchange.Redis;
using Xunit.v3;

[assembly: BitfieldMapper.Tests.KeyCleanup]

namespace BitfieldMapper.Tests;

/// <summary>
/// Deletes a test's keys from the shared servers when it ends. Every later scan would have to walk past them.
/// </summary>
internal sealed class KeyCleanupAttribute : BeforeAfterTestAttribute
{
    private const string DeleteMatching = """
        #!lua flags=allow-cross-slot-keys
        for _, key in ipairs(redis.call('KEYS', ARGV[1])) do
          redis.call('DEL', key)
        end
        """;

    private static readonly ConcurrentDictionary<string, ConcurrentQueue<(IDatabase, string)>> PrefixesByTest = new();

    /// <summary>For the test that is running.</summary>
    public static void Register(IDatabase database, string prefix) =>
        PrefixesByTest.GetOrAdd(TestContext.Current.Test!.UniqueID, _ => new()).Enqueue((database, prefix));

    public override void After(MethodInfo methodUnderTest, IXunitTest test)
    {
        PrefixesByTest.TryRemove(test.UniqueID, out var prefixes);
        foreach (var (database, prefix) in prefixes ?? [])
        {
            foreach (var server in database.Multiplexer.GetServers())
            {
                server.Execute(
                    database.Database,
                    "EVAL",
                    [DeleteMatching, 0, $"*{prefix}*"],
                    CommandFlags.FireAndForget
                );
            }
        }
    }
}
