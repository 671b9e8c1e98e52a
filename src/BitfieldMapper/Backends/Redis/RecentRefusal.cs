namespace BitfieldMapper;

/// <summary>Remembers for a while that the server forbids something.</summary>
internal struct RecentRefusal
{
    // Long enough to spare a bulk call its refusals, and short enough to notice a changed ACL.
    private const int SecondsToRemember = 60;

    private long _until;

    public readonly bool Holds(TimeProvider timers) => _until != 0 && timers.GetTimestamp() < _until;

    public void Note(TimeProvider timers) =>
        _until = timers.GetTimestamp() + (SecondsToRemember * timers.TimestampFrequency);
}
