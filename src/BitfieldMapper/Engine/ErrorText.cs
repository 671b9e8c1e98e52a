using System.Text.Json;

namespace BitfieldMapper;

internal static class ErrorText
{
    /// <summary>
    /// The message without what the framework appends for programmers: a parameter's name,
    /// or a position that counts from zero and from wherever the JSON reader was started.
    /// </summary>
    public static string Of(Exception error) =>
        error switch
        {
            JsonException => error.Message.Split(" LineNumber:")[0].TrimEnd(' ', '|'),
            ArgumentException { ParamName: { } name } => error.Message.Replace(
                $" (Parameter '{name}')",
                "",
                StringComparison.Ordinal
            ),
            _ => error.Message,
        };
}
