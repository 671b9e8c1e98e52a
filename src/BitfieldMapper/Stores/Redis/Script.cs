using System.Security.Cryptography;
using System.Text;

namespace BitfieldMapper;

/// <summary>
/// A Lua script from the Scripts folder. They are fixed: keys and values only ever reach them as
/// arguments.
/// </summary>
internal sealed class Script
{
    public static readonly Script Plan = new("plan.lua");
    public static readonly Script SetBits = new("set-bits.lua");
    public static readonly Script Merge = new("merge.lua");
    public static readonly Script Combine = new("combine.lua");
    public static readonly Script Replace = new("replace.lua");
    public static readonly Script ReplaceRange = new("replace-range.lua");

    private Script(string file)
    {
        using var reader = new StreamReader(
            typeof(Script).Assembly.GetManifestResourceStream(file)!
        );
        Text = reader.ReadToEnd();
#pragma warning disable CA5350 // SHA-1 is how Redis names a script; it protects nothing here.
        Hash = SHA1.HashData(Encoding.UTF8.GetBytes(Text));
#pragma warning restore CA5350
    }

    public string Text { get; }

    public byte[] Hash { get; }
}
