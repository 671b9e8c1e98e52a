namespace BitfieldMapper;

/// <summary>The text with which a user says why a write was made.</summary>
internal static class Notes
{
    public const int MaxLength = 256;

    /// <summary>
    /// Checks a user's note. It may not replace another, because callers that share an update
    /// would then get each other's notes.
    /// </summary>
    public static string Checked(string note, string? earlier = null)
    {
        if (UserText.RequireWellFormed(note, nameof(note)).Length is 0 or > MaxLength)
        {
            throw new ArgumentException($"A note has 1 to {MaxLength} characters, not {note.Length}.", nameof(note));
        }

        if (earlier is not null && earlier != note)
        {
            throw new InvalidOperationException(
                $"This write has the note {UserText.Quote(earlier)} already. Build a new one for each note."
            );
        }

        return note;
    }
}
