namespace BitfieldMapper;

/// <summary>Turns the tuples of a query into rows, since a tuple serialises as <c>{}</c>.</summary>
/// <remarks>Rows come as an array, so that a JSON source generator needs to know only that one type.</remarks>
public static class FieldRankingRowExtensions
{
    /// <summary>Rows for entries that have their ranks, such as a page of a ranking.</summary>
    public static FieldRankingRow<TValue>[] ToRows<TValue>(
        this IEnumerable<(long Rank, RecordId Id, TValue Value)> entries
    )
    {
        ArgumentNullException.ThrowIfNull(entries);
        return [.. entries.Select(entry => new FieldRankingRow<TValue>(entry.Rank, entry.Id.ToString(), entry.Value))];
    }

    /// <summary>
    /// Rows for the result of <c>TopAsync</c> or <c>BottomAsync</c>. The first has rank 1, and equal
    /// values share a rank, as in a ranking.
    /// </summary>
    public static FieldRankingRow<TValue>[] ToRows<TValue>(this IReadOnlyList<(RecordId Id, TValue Value)> best)
    {
        ArgumentNullException.ThrowIfNull(best);
        var rows = new FieldRankingRow<TValue>[best.Count];
        for (var i = 0; i < rows.Length; i++)
        {
            var (id, value) = best[i];
            var isTied = i > 0 && EqualityComparer<TValue>.Default.Equals(value, rows[i - 1].Value);
            rows[i] = new(isTied ? rows[i - 1].Rank : i + 1, id.ToString(), value);
        }

        return rows;
    }
}
