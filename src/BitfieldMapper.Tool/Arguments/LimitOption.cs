using System.CommandLine;

namespace BitfieldMapper.Tool;

internal static class LimitOption
{
    private const int Max = 10_000;

    public static readonly Option<int> Option = new("--limit")
    {
        Description = $"How many records to show, up to {Max}.",
        DefaultValueFactory = _ => 20,
    };

    public static int For(Invocation invocation) =>
        invocation.Arguments.GetValue(Option) is >= 1 and <= Max and var limit
            ? limit
            : throw new ArgumentException(
                $"--limit takes 1 to {Max}. For more records, use export."
            );
}
