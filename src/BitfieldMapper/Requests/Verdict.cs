namespace BitfieldMapper;

/// <summary>What a span and a duration say about how a call ended.</summary>
/// <param name="Name">The tag <c>bitfield.outcome</c>.</param>
/// <param name="Error">The type of the exception that the caller gets, if any.</param>
internal readonly record struct Verdict(string Name, Type? Error = null)
{
    private const string Failed = "failed";
    private const string Unknown = "unknown";

    public static Verdict Done => new("done");

    public static Verdict Refused => new("refused");

    public static Verdict Stale => new("stale");

    public static Verdict Of(Exception error) => new(IsUnapplied(error) ? Failed : Unknown, error.GetType());

    /// <summary>For plans that each succeed or fail by themselves.</summary>
    public static Verdict OfEach(Outcome[] outcomes)
    {
        var errors = outcomes.Select(outcome => outcome.Error).OfType<Exception>().ToList();
        if (errors.Count == 0)
        {
            return Done;
        }

        if (errors.Find(error => !IsUnapplied(error)) is { } doubt)
        {
            return Of(doubt);
        }

        var someApplied = outcomes.Any(outcome => outcome.Applied);
        return new(someApplied ? "partial" : Failed, errors[0].GetType());
    }

    private static bool IsUnapplied(Exception error) =>
        error is BitfieldServerException or BitfieldKeyTypeException or BitfieldTokenException;
}
