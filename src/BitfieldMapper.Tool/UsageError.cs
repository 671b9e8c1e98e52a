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

    /// <summary>Null where the command line is sound.</summary>
    public static string? Find(ParseResult parsed, string[] arguments) =>
        parsed.Errors.Count > 0 ? Describe(parsed, arguments) : FindSwallowedOption(parsed, arguments);

    // The parser takes whatever follows an option as its value. With an empty variable,
    // "--token $TICKET --dry-run" would write.
    private static string? FindSwallowedOption(ParseResult parsed, string[] arguments)
    {
        var options = parsed.CommandResult.Command.Options.Union(parsed.RootCommandResult.Command.Options).ToList();
        foreach (var (argument, next) in arguments.TakeWhile(word => word != "--").Zip(arguments.Skip(1)))
        {
            if (Named(argument) is { Arity.MinimumNumberOfValues: > 0 } && Named(next) is not null)
            {
                return $"Option '{argument}' needs a value before '{next}'.";
            }
        }

        return null;

        Option? Named(string word) => options.Find(option => option.Name == word || option.Aliases.Contains(word));
    }

    private static string Describe(ParseResult parsed, string[] arguments)
    {
        if (parsed.UnmatchedTokens is [var unmatched, ..])
        {
            // The parser splits --option=value, so a token may be only half of an argument.
            var index = Array.LastIndexOf(arguments, unmatched);
            return index < 0 ? "Unrecognized value of an option." : $"Unrecognized argument at position {index + 1}.";
        }

        var message = parsed.Errors[0].Message;
        return SafeOpenings.Any(opening => message.StartsWith(opening, StringComparison.Ordinal))
            ? message
            : "An argument is not valid.";
    }
}
