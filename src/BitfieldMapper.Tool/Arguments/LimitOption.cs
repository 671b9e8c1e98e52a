using System.CommandLine;

namespace BitfieldMapper.Tool;

/// <summary>How many rows to show.</summary>
/// <param name="rows">What they are, such as "records".</param>
/// <param name="otherWay">What to do for more of them.</param>
internal sealed class LimitOption(string rows, string otherWay)
{
    private const int Max = 10_000;

    public static readonly LimitOption Records = new("records", "use export");
    public static readonly LimitOption Changes = new("changes", "use ReadJournalAsync");

    public Option<int> Option { get; } =
        new("--limit") { Description = $"How many {rows} to show, up to {Max}.", DefaultValueFactory = _ => 20 };

    public int For(Invocation invocation) =>
        invocation.Arguments.GetValue(Option) is >= 1 and <= Max and var limit
            ? limit
            : throw new ArgumentException($"--limit takes 1 to {Max}. For more {rows}, {otherWay}.");
}
