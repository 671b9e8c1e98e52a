using System.Security.Cryptography;
using System.Text;
using StackExchange.Redis;

namespace BitfieldMapper;

internal readonly record struct ScriptCall(Script Script, RedisKey[] Keys, RedisValue[] Values, CommandFlags Flags)
{
    /// <summary>The same call as a plain EVAL.</summary>
    public ScriptCall Uncached() => this with { Flags = Flags | CommandFlags.NoScriptCache };
}

/// <summary>A Lua script. Keys and values only ever reach one as arguments.</summary>
internal sealed class Script
{
    private const string RunsWhenFull = "#!lua flags=allow-oom\n";

    // Such a script also runs on a replica, and on a primary that takes no writes for now.
    private const string OnlyReads = "#!lua flags=no-writes\n";

    // Lua makes a script's functions afresh at each call, so a plan without an audit does without the journal's.
    public static readonly Script Plan = new(ReadFiles("ranges.lua", "plan.lua")) { Writes = true };
    public static readonly Script AuditedPlan = new(
        ReadFiles("posting.lua", "numbers.lua", "ranges.lua", "audits.lua", "plan.lua")
    )
    {
        Writes = true,
    };

    public static readonly Script Move = new(ReadFiles("move.lua")) { Writes = true };
    public static readonly Script Combine = new(ReadFiles("combine.lua"));
    public static readonly Script Identify = new(ReadFiles("identify.lua"));

    // Each of their calls is safe to repeat, so none counts as a write that could be left behind.
    public static readonly Script Follow = new(RunsWhenFull + ReadFiles("stream.lua", "follow.lua"));
    public static readonly Script Lease = new(RunsWhenFull + ReadFiles("lease.lua"));
    public static readonly Script Swap = new(RunsWhenFull + ReadFiles("swap.lua"));

    public static readonly Script Inspect = new(OnlyReads + ReadFiles("stream.lua", "inspect.lua"));
    public static readonly Script ListLeases = new(OnlyReads + ReadFiles("lease.lua"));
    public static readonly Script Eviction = new(OnlyReads + ReadFiles("eviction.lua"));
    public static readonly Script Dataset = new(OnlyReads + ReadFiles("dataset.lua"));

    public static readonly Script TryPosting = new(ReadFiles("posting.lua", "numbers.lua", "try-posting.lua"));

    /// <summary>Replies with its key as the server sees it.</summary>
    public static readonly Script Echo = new("return KEYS[1]");

    /// <summary>For twemproxy, which does not know the command itself.</summary>
    public static readonly Script ExpireTime = new("return redis.pcall('PEXPIRETIME', KEYS[1])");

    public Script(string source)
    {
        var lines = source.Split('\n').Select(line => line.Trim());
        Text = string.Join('\n', lines.Select(line => line.StartsWith("--", StringComparison.Ordinal) ? "" : line));
#pragma warning disable CA5350 // SHA-1 is how Redis names a script; it protects nothing here.
        Hash = SHA1.HashData(Encoding.UTF8.GetBytes(Text));
#pragma warning restore CA5350
    }

    /// <summary>The source's lines without comments and indentation.</summary>
    public string Text { get; }

    public byte[] Hash { get; }

    /// <summary>Whether it can leave a write behind.</summary>
    public bool Writes { get; init; }

    public static string ReadFiles(params string[] names) => string.Join('\n', names.Select(ReadFile));

    private static string ReadFile(string name)
    {
        using var reader = new StreamReader(typeof(Script).Assembly.GetManifestResourceStream(name)!);
        return reader.ReadToEnd();
    }
}
