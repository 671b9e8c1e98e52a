namespace BitfieldMapper;

/// <summary>The Lua variables of one target.</summary>
/// <param name="Number">The target's position, from 1.</param>
/// <param name="Suffix">Tells a plan's targets apart: A, B and on, or nothing for a lone one.</param>
/// <param name="StartsKey">Whether its range starts at byte 0, which the script then knows.</param>
internal sealed record ShapeNames(int Number, string Suffix, bool StartsKey)
{
    public string Key => this["key"];

    public string Found => this["found"];

    public string Exists => this["exists"];

    /// <summary>Whether the key holds a value that is shorter or longer than the range.</summary>
    public string HasOtherLength => this["hasOtherLength"];

    /// <summary>The range's first byte, as a command's argument.</summary>
    public string First => StartsKey ? "'0'" : this["firstByte"];

    /// <summary>The bytes that the script has worked out for the range.</summary>
    public string Changed => this["changed"];

    public string this[string stem] => $"{stem}{Suffix}";

    /// <summary>For a variable of the check or the operation at a position.</summary>
    public string this[string stem, int position] => $"{stem}{Suffix}{position + 1}";

    /// <summary>The last byte of a range of this length, as a command's argument.</summary>
    public string Last(int length) => StartsKey ? $"'{length - 1}'" : this["lastByte"];

    /// <summary>A write to the target's key.</summary>
    public ShapeWrite Write(string command, string[] arguments, string? onlyIf = null) =>
        new(Number, command, [Key, .. arguments], onlyIf);
}
