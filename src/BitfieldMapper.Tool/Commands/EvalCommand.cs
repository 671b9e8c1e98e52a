using System.CommandLine;
using System.Text;
using System.Text.RegularExpressions;

namespace BitfieldMapper.Tool;

internal static partial class EvalCommand
{
    private const int MaxBytes = 1 << 20;

    private static readonly Argument<string[]> Words = new("command")
    {
        Description = "Subcommands, such as SET u8 0 255 INCRBY u8 0 1. \"BITFIELD key\" may stand in front.",
        Arity = ArgumentArity.OneOrMore,
    };

    private static readonly Option<string> Hex = new("--hex")
    {
        Description = "The key's bytes before, in hexadecimal.",
    };
    private static readonly Option<string> Text = new("--text")
    {
        Description = "The key's bytes before, as UTF-8 text.",
    };

    public static Command Create() =>
        Invocation.Attach(
            new("eval", "Run a BITFIELD on the local engine, and draw the bits before and after.") { Words, Hex, Text },
            invocation => Task.FromResult(Run(invocation))
        );

    private static int Run(Invocation invocation)
    {
        var command = ParseCommand(invocation.Arguments.GetRequiredValue(Words));
        var before = ParseStart(invocation.Arguments);
        var operations = command.Operations.ToArray();
        if (Operation.WrittenLength(operations) > MaxBytes)
        {
            throw new ArgumentException(
                $"The command would grow the key to {Operation.WrittenLength(operations)} bytes, and eval takes at most {MaxBytes}."
            );
        }

        var bits = new BitString(before);
        var replies = bits.Execute(command);
        var after = bits.ToArray();
        if (invocation.Json)
        {
            Terminal.Json(json =>
            {
                json.WriteStartObject();
                json.WritePropertyName("replies");
                json.WriteRawValue($"[{string.Join(',', replies.Select(reply => (object?)reply ?? "null"))}]");
                json.WriteString("before", Convert.ToHexString(before));
                json.WriteString("after", Convert.ToHexString(after));
                json.WriteEndObject();
            });
            return ExitCode.Success;
        }

        var runs = operations.Select(BitsOf).Distinct().ToList();
        new BitDiagram(runs).Draw(after.Length, ("before", before), ("after", after));
        Terminal.Table(
            ["", "Subcommand", "Reply"],
            operations.Zip(replies, (operation, reply) =>
                new[]
                {
                    BitDiagram.Key(runs.IndexOf(BitsOf(operation))),
                    CommandText.Format([operation]),
                    $"{(object?)reply ?? "nil"}",
                }
            )
        );
        return ExitCode.Success;
    }

    private static (long Start, long End) BitsOf(Operation operation) =>
        (operation.Offset, operation.Offset + operation.Type.Width);

    private static BitfieldCommand ParseCommand(string[] arguments)
    {
        var words = string.Join(' ', arguments).Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries);
        var name = words.FirstOrDefault()?.ToUpperInvariant();
        var command = ParseWords(words, skip: name is "BITFIELD" or "BITFIELD_RO" ? 2 : 0);
        return name == "BITFIELD_RO" && !command.IsReadOnly
            ? throw new FormatException("BITFIELD_RO takes only GET.")
            : command;
    }

    private static BitfieldCommand ParseWords(string[] words, int skip)
    {
        try
        {
            return BitfieldCommand.Parse(string.Join(' ', words.Skip(skip)));
        }
        catch (FormatException error)
        {
            // A word that is foreign to BITFIELD may be a misplaced password.
            var message = error.Message;
            for (var i = skip; i < words.Length; i++)
            {
                if (!Vocabulary().IsMatch(words[i]))
                {
                    var quoted = UserText.Quote(words[i]);
                    message = message.Replace(quoted, $"Word {i + 1}", StringComparison.Ordinal);
                }
            }

            throw new FormatException(message);
        }
    }

    [GeneratedRegex("^(GET|SET|INCRBY|OVERFLOW|WRAP|SAT|FAIL|[iu#+-]?[0-9]{1,3})$", RegexOptions.IgnoreCase)]
    private static partial Regex Vocabulary();

    private static byte[] ParseStart(ParseResult arguments) =>
        (arguments.GetValue(Hex)?.Replace(" ", "", StringComparison.Ordinal), arguments.GetValue(Text)) switch
        {
            (null, var text) => Encoding.UTF8.GetBytes(text ?? ""),
            (var hex, null) => hex.Length % 2 == 0 && hex.All(char.IsAsciiHexDigit)
                ? Convert.FromHexString(hex)
                : throw new FormatException("--hex takes pairs of hexadecimal digits, such as 00ff."),
            _ => throw new ArgumentException("Give --hex or --text, not both."),
        };
}
