using System.Globalization;
using System.Text;

namespace BitfieldMapper;

/// <summary>Subcommands to and from the text that Redis reads.</summary>
internal static class CommandText
{
    // In the order of OperationKind and of Overflow.
    public static readonly string[] Verbs = ["GET", "SET", "INCRBY"];
    public static readonly string[] Policies = ["WRAP", "SAT", "FAIL"];

    public static List<Operation> Parse(string text)
    {
        var tokens = new Queue<string>(text.Split((char[]?)null, StringSplitOptions.RemoveEmptyEntries));
        var operations = new List<Operation>();
        var overflow = Overflow.Wrap;
        while (tokens.TryDequeue(out var verb))
        {
            if (Ascii.EqualsIgnoreCase(verb, "OVERFLOW"))
            {
                overflow = (Overflow)Keyword(
                    Next(tokens, verb, "a policy"),
                    Policies,
                    "an overflow policy: use WRAP, SAT or FAIL"
                );
                continue;
            }

            var kind = (OperationKind)Keyword(verb, Verbs, "a subcommand: use GET, SET, INCRBY or OVERFLOW");
            var type = BitfieldType.Parse(Next(tokens, verb, "a type"));
            var offset = BitfieldOffset.Parse(Next(tokens, verb, "an offset"));
            if (!offset.TryResolve(type, out var bit))
            {
                throw new FormatException(BitfieldOffset.Refusal(offset.ToString()));
            }

            operations.Add(
                kind == OperationKind.Get
                    ? new(kind, type, bit, 0, Overflow.Wrap, offset.IsIndexed)
                    : new(kind, type, bit, Integer(Next(tokens, verb, "a value")), overflow, offset.IsIndexed)
            );
        }

        return operations;
    }

    /// <summary>How many arguments some writes take.</summary>
    public static int CountWords(ReadOnlySpan<Operation> writes)
    {
        var words = 0;
        var overflow = Overflow.Wrap;
        foreach (var write in writes)
        {
            words += write.Overflow == overflow ? 4 : 6;
            overflow = write.Overflow;
        }

        return words;
    }

    public static string Format(ReadOnlySpan<Operation> operations)
    {
        var tokens = new List<string>();
        var overflow = Overflow.Wrap;
        foreach (var operation in operations)
        {
            if (operation.Writes && operation.Overflow != overflow)
            {
                overflow = operation.Overflow;
                tokens.AddRange("OVERFLOW", Policies[(int)overflow]);
            }

            var offset = operation.IsIndexed
                ? BitfieldOffset.Element(operation.Offset / operation.Type.Width)
                : operation.Offset;
            tokens.AddRange(Verbs[(int)operation.Kind], operation.Type.ToString(), offset.ToString());
            if (operation.Writes)
            {
                tokens.Add(operation.Value.ToString(CultureInfo.InvariantCulture));
            }
        }

        return string.Join(' ', tokens);
    }

    private static string Next(Queue<string> tokens, string verb, string expected) =>
        tokens.TryDequeue(out var token)
            ? token
            : throw new FormatException($"The command ends where {UserText.Quote(verb)} needs {expected}.");

    private static int Keyword(string token, string[] keywords, string expected) =>
        Array.FindIndex(keywords, keyword => Ascii.EqualsIgnoreCase(keyword, token)) is >= 0 and var index
            ? index
            : throw new FormatException($"{UserText.Quote(token)} is not {expected}.");

    private static long Integer(string token) =>
        BitfieldSyntax.TryParseInteger(token, out var value)
            ? value
            : throw new FormatException(
                $"{UserText.Quote(token)} is not a 64-bit integer without a plus sign or leading zeros."
            );
}
