using System.CommandLine;
using System.CommandLine.Help;

namespace BitfieldMapper.Tool;

/// <summary>The tool, apart from its process.</summary>
internal static class Cli
{
    private static readonly Command Bitfield = new(
        "bitfield",
        "Inspects, changes and moves BitfieldMapper data. Exits with 0 on success, 1 on a refused update or a finding, such as a breaking change, and 2 on an error."
    )
    {
        new HelpOption(),
        new VersionOption(),
        Invocation.RedisOption,
        Invocation.PrefixOption,
        Invocation.JsonOption,
        LayoutsCommand.Create(),
        ShowCommand.Create(),
        PartsCommand.Create(),
        GetCommand.Create(),
        HistoryCommand.Create(),
        ListCommand.Create(),
        TopCommand.Create(),
        StatsCommand.Create(),
        UpdateCommand.Create(),
        UpdateAllCommand.Create(),
        DeleteAllCommand.Create(),
        FinishMovesCommand.Create(),
        ExportCommand.Create(),
        ImportCommand.Create(),
        FollowersCommand.Create(),
        RemoveFollowerCommand.Create(),
        TrimCommand.Create(),
        DiffCommand.Create(),
        DoctorCommand.Create(),
        EvalCommand.Create(),
    };

    /// <summary>Returns the exit code.</summary>
    public static async Task<int> RunAsync(string[] arguments, StandardStreams streams)
    {
        Terminal.Streams = streams;

        // No response files: an id may start with "@".
        var parsed = Bitfield.Parse(
            arguments is [] ? ["--help"] : arguments,
            new() { ResponseFileTokenReplacer = null }
        );
        if (UsageError.Find(parsed, arguments) is { } mistake)
        {
            Terminal.Error($"{mistake} See 'bitfield --help'.");
            return ExitCode.Error;
        }

        try
        {
            return await parsed.InvokeAsync(
                new()
                {
                    Output = streams.Out,
                    Error = streams.Error,
                    EnableDefaultExceptionHandler = false,
                }
            );
        }
        catch (IOException error)
        {
            // A command reports its own failures. This one is of the help, as on a full disk.
            Terminal.Error(error.Message);
            return ExitCode.Error;
        }
    }
}
