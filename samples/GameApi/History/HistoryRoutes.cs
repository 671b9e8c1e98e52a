namespace GameApi;

internal sealed record HistoryPage(IEnumerable<LedgerEntry> Entries, long? Next);

/// <summary>History comes from SQLite, because Redis would have to read every player's changes.</summary>
internal static class HistoryRoutes
{
    private const int PageSize = 20;

    /// <summary>A page starts below a position, so that new entries do not shift the pages after the first.</summary>
    public static async Task<HistoryPage> GetPageAsync(long id, Ledger ledger, long below = long.MaxValue)
    {
        // One entry more tells whether there is another page.
        var entries = await ledger.ReadAsync(id, below, PageSize + 1);
        long? next = entries.Count > PageSize ? entries[PageSize - 1].Position : null;
        return new(entries.Take(PageSize), next);
    }
}
