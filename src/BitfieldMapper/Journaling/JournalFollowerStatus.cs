namespace BitfieldMapper;

/// <summary>A name under which a journal is followed, and how far it has come.</summary>
/// <param name="Name">The name.</param>
/// <param name="Lag">
/// The age of the oldest change that it has not acknowledged; zero if there is none. If the server's
/// clock has gone back to before that change, it is how far.
/// </param>
/// <param name="IsRunning">
/// Whether a process follows under this name. One that was killed counts for up to ten seconds.
/// </param>
public sealed record JournalFollowerStatus(string Name, TimeSpan Lag, bool IsRunning);
