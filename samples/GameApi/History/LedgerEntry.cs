namespace GameApi;

/// <summary>One line of a player's history. A later one has a greater position.</summary>
internal sealed record LedgerEntry(
    long Position,
    DateTimeOffset At,
    string Field,
    long Before,
    long After,
    string? Note
);
