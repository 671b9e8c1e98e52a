namespace BitfieldMapper;

/// <summary>Joins calendars and activity logs to other data.</summary>
/// <remarks>Each takes an argument by <c>in</c>, so that a user's extension of the same signature keeps its calls.</remarks>
public static class BitfieldDayExtensions
{
    /// <summary>
    /// Appends the mark of a day, and returns the transaction. A day that is marked already, or whose key has
    /// expired, refuses the transaction by the name <c>"Mark"</c>.
    /// </summary>
    /// <exception cref="ArgumentException">The id is not valid, or the calendar is of another store.</exception>
    /// <exception cref="InvalidOperationException">The transaction is full.</exception>
    public static BitfieldTransaction Mark(
        this BitfieldTransaction transaction,
        DayCalendar calendar,
        RecordId id,
        in DateOnly day
    )
    {
        ArgumentNullException.ThrowIfNull(transaction);
        ArgumentNullException.ThrowIfNull(calendar);
        calendar.MarkIn(transaction, id, day);
        return transaction;
    }

    /// <summary>Follows any cohort, such as those who signed up on one day.</summary>
    /// <param name="log">Who was active.</param>
    /// <param name="cohort">The ids to follow.</param>
    /// <param name="start">The first day of the cohort's own period.</param>
    /// <param name="periods">How many later periods to look at: at most 1,024.</param>
    /// <param name="daysPerPeriod">1 for daily retention, 7 for weekly: at most 512.</param>
    /// <param name="cancellationToken">Ends the wait.</param>
    /// <returns>The cohort's size, and then how many of it were active in each later period.</returns>
    public static Task<IReadOnlyList<long>> RetentionAsync(
        this ActivityLog log,
        IdSetExpression cohort,
        in DateOnly start,
        int periods,
        int daysPerPeriod = 1,
        CancellationToken cancellationToken = default
    )
    {
        ArgumentNullException.ThrowIfNull(log);
        ArgumentNullException.ThrowIfNull(cohort);
        return log.FollowAsync(cohort, start, periods, daysPerPeriod, cancellationToken);
    }
}
