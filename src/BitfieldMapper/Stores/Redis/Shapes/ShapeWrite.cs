namespace BitfieldMapper;

/// <summary>
/// A command with which a shape's script writes. The question to the ACL and the call are both made
/// from it.
/// </summary>
/// <param name="Target">The number of the target that an error names.</param>
/// <param name="Command">The command's name.</param>
/// <param name="Arguments">Its key and other arguments, in Lua.</param>
/// <param name="Condition">When it is made, in Lua.</param>
internal sealed record ShapeWrite(int Target, string Command, string[] Arguments, string Condition)
{
    public string Words => string.Join(", ", [$"'{Command}'", .. Arguments]);
}
