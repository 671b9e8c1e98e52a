using System.CommandLine;

namespace BitfieldMapper.Tool;

/// <summary>The changes and conditions of an update.</summary>
internal static class StepArguments
{
    public static readonly Argument<string[]> Changes = new("changes")
    {
        Description =
            "Such as Gold+=500, Balance=12.50, Skills[2]-=1, Wallet[Gems]+=5, Pet.Level=7, GuildId=null or Perks+=Vip.",
        Arity = ArgumentArity.OneOrMore,
    };

    public static readonly Option<string[]> Conditions = new("--if")
    {
        Description =
            "Refuse unless this holds before the changes, such as 'Gold>=10' or 'Perks lacks Banned'. It can be repeated.",
        HelpName = "condition",
    };

    public static Step[] For(Invocation invocation, RecordLayout layout) =>
        new UpdateSyntax(layout).Parse(
            invocation.Arguments.GetValue(Conditions) ?? [],
            invocation.Arguments.GetRequiredValue(Changes)
        );
}
