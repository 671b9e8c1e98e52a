using System.CommandLine;

namespace BitfieldMapper.Tool;

/// <summary>
/// Says what is wrong with a command line without repeating it. An argument that was not understood
/// may be a password, and no pattern can tell.
/// </summary>
internal static class UsageError
{
    // The parser's messages that name only the tool's own commands and options.
    private static readonly string[] SafeOpenings = ["Required ", "Option '", "--version "];

    public static string Describe(ParseResult parsed, string[] arguments)
    {
        if (parsed.UnmatchedTokens is [var unmatched, ..])
        {
            // The parser splits --option=value, so a token may be only part of an argument.
            var index = Array.LastIndexOf(arguments, unmatched);
            return index < 0
                ? "Unrecognized value of an option."
                : $"Unrecognized argument at position {index + 1}.";
        }

        var message = parsed.Errors[0].Message;
        return SafeOpenings.Any(opening => message.StartsWith(opening, StringComparison.Ordinal))
            ? message
            : "An argument is not valid.";
    }
}
