using System.Text.Json;
using System.Text.RegularExpressions;
using Spectre.Console;

namespace BitfieldMapper.Tool;

/// <summary>
/// Results go to standard output, and everything else to standard error. Stored text never acts on the terminal.
/// </summary>
internal static partial class Terminal
{
    public const string DryRunNotice = "Dry run: nothing was changed.";

    // One process can hold several runs at once, as the tests do.
    private static readonly AsyncLocal<(StandardStreams Streams, Lazy<IAnsiConsole> Out)> Current = new();

    /// <summary>Those of the current run.</summary>
    public static StandardStreams Streams
    {
        get => Current.Value.Streams;
        set => Current.Value = (value, new(() => Open(value.Out, value.IsOutputRedirected)));
    }

    private static IAnsiConsole Out => Current.Value.Out.Value;

    public static void Line(string text = "") => Streams.Out.WriteLine(UserText.Escape(text));

    /// <summary>A line of markup, into which any stored text has gone through <see cref="Plain"/>.</summary>
    public static void Markup(string markup)
    {
        Out.Write(Styled(markup));
        Out.WriteLine();
    }

    public static string Plain(string text) => UserText.Escape(text).EscapeMarkup();

    /// <summary>Columns of markup.</summary>
    public static void Table(string[] headings, IEnumerable<string[]> rows)
    {
        var table = new Table()
            .NoBorder()
            .AddColumns([.. headings.Select(heading => new TableColumn(Styled(heading)).PadRight(2))]);
        foreach (var row in rows)
        {
            table.AddRow(row.Select(Styled));
        }

        if (!Streams.IsOutputRedirected)
        {
            Out.Write(table);
            return;
        }

        // A pipe has no edge, so one long cell would pad every row beyond the reader's screen.
        using var text = new StringWriter();
        Open(text, redirected: true).Write(table);
        foreach (var line in text.ToString().AsSpan().TrimEnd().EnumerateLines())
        {
            Streams.Out.WriteLine(line.TrimEnd(' '));
        }
    }

    public static void Json(Action<Utf8JsonWriter> write)
    {
        using var output = Streams.OpenOutput();
        using (var json = new Utf8JsonWriter(output))
        {
            write(json);
        }

        output.Write("\n"u8);
    }

    public static void WriteNumberOrNull(this Utf8JsonWriter json, string name, int? number)
    {
        if (number is { } value)
        {
            json.WriteNumber(name, value);
        }
        else
        {
            json.WriteNull(name);
        }
    }

    public static void Error(string message) => Report("error", message);

    public static void Warn(string message) => Report("warning", message);

    /// <summary>Shows a bar where standard error is a terminal. Without a total, it shows only the count.</summary>
    public static Task<long> WithProgressAsync(string verb, long? total, Func<IProgress<long>?, Task<long>> work) =>
        Streams.IsErrorRedirected
            ? work(null)
            : Open(Streams.Error, redirected: false)
                .Progress()
                .AutoClear(true)
                .Columns(new TaskDescriptionColumn(), new ProgressBarColumn(), new ElapsedTimeColumn())
                .StartAsync(context =>
                    work(
                        new Bar(
                            context.AddTask(verb, maxValue: total ?? double.MaxValue).IsIndeterminate(total is null),
                            verb
                        )
                    )
                );

    // Spectre's own Markup would also turn :ticket: into an emoji, and has no escape for that.
    private static Paragraph Styled(string markup)
    {
        var paragraph = new Paragraph();
        foreach (var segment in AnsiMarkup.Parse(markup))
        {
            paragraph.Append(segment.Text, segment.Style);
        }

        return paragraph;
    }

    private static void Report(string level, string message) =>
        Streams.Error.WriteLine(
            $"{level}: {string.Join(Environment.NewLine, Secret().Replace(message, "***").Split('\n').Select(UserText.Escape))}"
        );

    // A password may hold any character, so all that follows its start goes.
    [GeneratedRegex(@"(?<=password\s*=).*|(?<=://).*(?=@)", RegexOptions.IgnoreCase)]
    private static partial Regex Secret();

    private static IAnsiConsole Open(TextWriter writer, bool redirected)
    {
        var plain = redirected || Environment.GetEnvironmentVariable("NO_COLOR") is { Length: > 0 };
        var console = AnsiConsole.Create(
            new()
            {
                Out = new AnsiConsoleOutput(writer),
                Ansi = redirected ? AnsiSupport.No : AnsiSupport.Detect,
                ColorSystem = plain ? ColorSystemSupport.NoColors : ColorSystemSupport.Detect,
                Interactive = redirected ? InteractionSupport.No : InteractionSupport.Yes,
                Enrichment = new() { UseDefaultEnrichers = false },
            }
        );
        if (redirected)
        {
            // A pipe has no edge to wrap at.
            console.Profile.Width = 4096;
        }

        return console;
    }

    private sealed class Bar(ProgressTask task, string verb) : IProgress<long>
    {
        public void Report(long value)
        {
            task.Value = value;
            task.Description = $"{verb} {value:N0}";
        }
    }
}
