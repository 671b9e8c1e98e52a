using System.CommandLine;
using StackExchange.Redis;

namespace BitfieldMapper.Tool;

/// <summary>One run of a command: its arguments, and the server if it needs one.</summary>
internal sealed class Invocation(ParseResult arguments, CancellationToken cancellationToken) : IAsyncDisposable
{
    public static readonly Option<string> RedisOption = new("--redis")
    {
        Description =
            "A StackExchange.Redis connection string or a redis:// URL. Default: BITFIELD_REDIS, else localhost:6379.",
        HelpName = "connection",
        Recursive = true,
    };

    public static readonly Option<string> PrefixOption = new("--prefix")
    {
        Description = "The store's key prefix.",
        Recursive = true,
    };

    public static readonly Option<bool> JsonOption = new("--json") { Description = "Print JSON.", Recursive = true };

    private ConnectionMultiplexer? _redis;

    public ParseResult Arguments => arguments;

    public CancellationToken CancellationToken => cancellationToken;

    public bool Json => arguments.GetValue(JsonOption);

    /// <summary>Whether a server is in use already, or the user has named one.</summary>
    public bool HasServer => _redis is not null || ConnectionText is not null;

    private string? ConnectionText =>
        arguments.GetValue(RedisOption) ?? Environment.GetEnvironmentVariable("BITFIELD_REDIS");

    private string? Prefix => arguments.GetValue(PrefixOption);

    public static Argument<string> RecordArgument(string name = "record") =>
        new(name)
        {
            Description = "The name or key template of a layout recorded in Redis, or the path of a layout file.",
        };

    /// <summary>Gives a command its action, with every failure reported as one message.</summary>
    public static Command Attach(Command command, Func<Invocation, Task<int>> action)
    {
        command.SetAction(
            async (arguments, cancellationToken) =>
            {
                try
                {
                    await using var invocation = new Invocation(arguments, cancellationToken);
                    return await action(invocation);
                }
                catch (Exception error)
                {
                    Terminal.Error(Describe(error));
                    return ExitCode.Error;
                }
            }
        );
        return command;
    }

    public async Task<IDatabase> OpenDatabaseAsync()
    {
        _redis ??= await Connection.OpenAsync(ConnectionText ?? "localhost:6379");
        return _redis.GetDatabase();
    }

    public async Task<BitfieldStore> OpenStoreAsync(string? prefix = null) =>
        new RedisBitfieldStore(await OpenDatabaseAsync(), new() { KeyPrefix = prefix ?? Prefix ?? "" });

    /// <summary>The recorded layouts under the given prefix or a longer one, each with its whole prefix.</summary>
    public async Task<List<(string Prefix, RecordLayout Layout)>> ListLayoutsAsync() =>
        await LayoutRegistry
            .ListAsync(await OpenStoreAsync(), unreadable => Terminal.Warn(unreadable.Message), cancellationToken)
            .Select(found => (Prefix: Prefix + found.Prefix, found.Layout))
            .OrderBy(found => found.Prefix + found.Layout.KeyTemplate, StringComparer.Ordinal)
            .ToListAsync(cancellationToken);

    /// <summary>A layout file needs no server.</summary>
    public async Task<(string Prefix, RecordLayout Layout)> FindLayoutAsync(Argument<string> argument)
    {
        var record = arguments.GetRequiredValue(argument);
        var name = $"<{argument.Name}>";
        if (IsFile(record))
        {
            return (Prefix ?? "", await LayoutFile.ReadAsync(record, name, cancellationToken));
        }

        var matches = (await ListLayoutsAsync()).FindAll(found =>
            (Prefix is null || found.Prefix == Prefix)
            && (
                found.Layout.Name.Equals(record, StringComparison.OrdinalIgnoreCase)
                || found.Layout.KeyTemplate == record
            )
        );
        return matches switch
        {
            [var only] => only,
            [] => throw new InvalidOperationException(
                $"The argument {name} is no file and no recorded layout. Run 'bitfield layouts'; EnsureLayoutAsync is what records one."
            ),
            _ => throw new InvalidOperationException(
                $"{UserText.Quote(record)} names several layouts: {string.Join(", ", matches.Select(HowToName))}."
            ),
        };
    }

    /// <summary>The layout in Redis, also where the argument is a file for the same keys.</summary>
    public async Task<(string Prefix, RecordLayout Layout)> FindRecordedLayoutAsync(Argument<string> argument)
    {
        var (prefix, layout) = await FindLayoutAsync(argument);
        var recorded = await FindRecordedAsync(prefix, layout)
            ?? throw new InvalidOperationException(
                "No layout is recorded for the keys of that file. Check --prefix; EnsureLayoutAsync is what records one."
            );
        return (prefix, recorded);
    }

    /// <summary>For reading, which takes a layout file as it is.</summary>
    public async Task<RecordTable> OpenTableAsync(Argument<string> argument)
    {
        var (prefix, layout) = await FindLayoutAsync(argument);
        if (IsFile(arguments.GetRequiredValue(argument)))
        {
            await WarnOfMisreadingAsync(prefix, layout);
        }

        return await OpenTableAsync(prefix, layout);
    }

    private async Task<RecordTable> OpenTableAsync(string prefix, RecordLayout layout)
    {
        var store = await OpenStoreAsync(prefix);
        if (await new FinishMarks(store, layout, cancellationToken).FindLostAsync(layout, isSample: true) is not [])
        {
            Terminal.Warn(
                "A node has gone back to before the finish of a move, so some values read as zero. Run 'bitfield finish-moves'."
            );
        }

        return new(store, layout, await PartOption.ValuesAsync(this, layout, store));
    }

    /// <summary>
    /// A layout file may be older than the server's data. It must not misread that, and it takes the recorded rules.
    /// </summary>
    public async Task<RecordTable> OpenTableAsRecordedAsync(
        Argument<string> argument,
        string prefix,
        RecordLayout layout
    )
    {
        if (!IsFile(arguments.GetRequiredValue(argument)))
        {
            return await OpenTableAsync(prefix, layout);
        }

        var recorded = await FindRecordedAsync(prefix, layout);
        return await OpenTableAsync(prefix, recorded is null ? layout : LayoutFile.Follow(layout, recorded));
    }

    public ValueTask DisposeAsync() => _redis?.DisposeAsync() ?? default;

    private async Task<RecordLayout?> FindRecordedAsync(string prefix, RecordLayout layout) =>
        await LayoutRegistry.FindAsync(await OpenStoreAsync(prefix), layout, cancellationToken);

    // A file from before a move would show each value that has moved as zero.
    private async Task WarnOfMisreadingAsync(string prefix, RecordLayout file)
    {
        try
        {
            if (
                await FindRecordedAsync(prefix, file) is { } recorded
                && LayoutFile.FindMisreading(file, recorded) is { } misreading
            )
            {
                Terminal.Warn(misreading);
            }
        }
        catch (BitfieldException error) when (error is not BitfieldConnectionException)
        {
            // A file is the way to the data where the recorded layout cannot be read.
        }
    }

    private static string Describe(Exception error) =>
        error switch
        {
            OperationCanceledException => "Stopped.",
            OutOfMemoryException => "Out of memory. A command that reads every record or a whole file "
                + "remembers each id, in up to about 110 bytes. Give the tool more memory.",
            _ => ErrorText.Of(error),
        };

    private static bool IsFile(string record) =>
        File.Exists(record) || record.EndsWith(".json", StringComparison.OrdinalIgnoreCase);

    private static string HowToName((string Prefix, RecordLayout Layout) found) =>
        $"{UserText.Quote(found.Layout.KeyTemplate)} with --prefix {UserText.Quote(found.Prefix)}";
}
