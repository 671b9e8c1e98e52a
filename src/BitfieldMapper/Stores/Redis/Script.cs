using System.Security.Cryptography;
using System.Text;
using StackExchange.Redis;

namespace BitfieldMapper;

internal readonly record struct ScriptCall(
    Script Script,
    RedisKey[] Keys,
    RedisValue[] Values,
    CommandFlags Flags
)
{
    /// <summary>Whether it can leave a write behind.</summary>
    public bool Writes => (Flags & ~CommandFlags.NoScriptCache) != RedisSender.ReadPrimary;

    /// <summary>The same call as a plain EVAL.</summary>
    public ScriptCall Uncached() => this with { Flags = Flags | CommandFlags.NoScriptCache };
}

/// <summary>A Lua script. Keys and values only ever reach one as arguments.</summary>
internal sealed class Script(string text)
{
    public static readonly Script Plan = FromFile("plan.lua");
    public static readonly Script Combine = FromFile("combine.lua");
    public static readonly Script Identify = FromFile("identify.lua");

    /// <summary>Replies with its key as the server sees it.</summary>
    public static readonly Script Echo = new("return KEYS[1]");

    /// <summary>For twemproxy, which does not know the command itself.</summary>
    public static readonly Script ExpireTime = new("return redis.pcall('PEXPIRETIME', KEYS[1])");

    public string Text => text;

#pragma warning disable CA5350 // SHA-1 is how Redis names a script; it protects nothing here.
    public byte[] Hash { get; } = SHA1.HashData(Encoding.UTF8.GetBytes(text));
#pragma warning restore CA5350

    private static Script FromFile(string name)
    {
        using var reader = new StreamReader(
            typeof(Script).Assembly.GetManifestResourceStream(name)!
        );
        return new(reader.ReadToEnd());
    }
}
