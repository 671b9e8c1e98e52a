namespace BitfieldMapper.Tool;

/// <summary>Where one run of the tool reads and writes.</summary>
/// <param name="OpenInput">Opens standard input.</param>
/// <param name="OpenOutput">Opens standard output, for bytes.</param>
/// <param name="Out">Standard output, for text.</param>
/// <param name="Error">Standard error.</param>
internal sealed record StandardStreams(
    Func<Stream> OpenInput,
    Func<Stream> OpenOutput,
    TextWriter Out,
    TextWriter Error
)
{
    public bool IsOutputRedirected { get; init; } = true;

    public bool IsErrorRedirected { get; init; } = true;

    public static StandardStreams OfProcess() =>
        new(Console.OpenStandardInput, Console.OpenStandardOutput, Console.Out, Console.Error)
        {
            IsOutputRedirected = Console.IsOutputRedirected,
            IsErrorRedirected = Console.IsErrorRedirected,
        };
}
