namespace BitfieldMapper;

/// <summary>The Lua scripts. They are fixed: keys and values only ever reach them as arguments.</summary>
internal static class Scripts
{
    public static readonly string Plan = Load("plan.lua");

    // The client hashes a script's text on every call, so comments and indentation stay in the source.
    private static string Load(string name)
    {
        using var reader = new StreamReader(typeof(Scripts).Assembly.GetManifestResourceStream(name)!);
        var lines = reader.ReadToEnd().Split('\n', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
        return string.Join('\n', lines.Where(line => !line.StartsWith("--", StringComparison.Ordinal)));
    }
}
