using static System.FormattableString;

namespace BitfieldMapper;

/// <summary>The Lua variables of one target.</summary>
/// <param name="Number">The target's position, from 1.</param>
/// <param name="StartsKey">Whether its range starts at byte 0, which the script then knows.</param>
internal sealed record ShapeNames(int Number, bool StartsKey)
{
    public string Key => this["key"];

    public string Found => this["found"];

    public string Exists => this["exists"];

    /// <summary>The range's first byte, as a command's argument.</summary>
    public string First => StartsKey ? "'0'" : this["first"];

    /// <summary>The bytes that the script has worked out for the range.</summary>
    public string Changed => this["changed"];

    public string this[string stem] => Invariant($"{stem}{Number}");

    public string this[string stem, int index] => Invariant($"{stem}{Number}_{index}");

    /// <summary>A write to the target's key, for a plan that is admitted.</summary>
    public ShapeWrite Write(string command, string[] arguments, string? onlyIf = null) =>
        new(
            Number,
            command,
            [Key, .. arguments],
            onlyIf is null ? "admitted" : $"admitted and {onlyIf}"
        );
}
