using System.ComponentModel;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace BitfieldMapper;

/// <summary>
/// Who was active on which day: an <see cref="IdSet"/> for each day, named <c>name:yyyy-MM-dd</c>. Thread-safe.
/// </summary>
public sealed class ActivityLog
{
    private readonly BitfieldStore _store;
    private readonly string _name;
    private readonly TimeSpan? _keepFor;

    /// <summary>Opens a log. Nothing is sent.</summary>
    /// <param name="store">The store that holds it.</param>
    /// <param name="name">What its keys start with.</param>
    /// <param name="keepFor">
    /// How long after its end, in UTC, a day expires; null for never. Activity on a day that has
    /// already expired is not recorded.
    /// </param>
    public ActivityLog(BitfieldStore store, string name, TimeSpan? keepFor = null)
    {
        Chunks.Check(store, name);
        _store = store;
        _name = name;
        _keepFor = Expiry.Checked(keepFor).Duration;
    }

    /// <summary>Records that an id was active on a day, and returns whether that is new.</summary>
    public Task<bool> RecordAsync(long id, DateOnly day, CancellationToken cancellationToken = default) =>
        On(day).AddAsync(id, cancellationToken);

    /// <summary>
    /// Records that ids were active on a day, as <see cref="IdSet.AddManyAsync(IEnumerable{long}, CancellationToken)"/>
    /// does. Returns how many are new.
    /// </summary>
    [OverloadResolutionPriority(1)]
    public Task<long> RecordManyAsync(
        IEnumerable<long> ids,
        DateOnly day,
        CancellationToken cancellationToken = default
    ) => On(day).AddManyAsync(ids, cancellationToken);

    /// <inheritdoc cref="RecordManyAsync(IEnumerable{long}, DateOnly, CancellationToken)"/>
    public Task<long> RecordManyAsync(
        IEnumerable<int> ids,
        DateOnly day,
        CancellationToken cancellationToken = default
    ) => On(day).AddManyAsync(ids, cancellationToken);

    /// <inheritdoc cref="RecordManyAsync(IEnumerable{long}, DateOnly, CancellationToken)"/>
    [EditorBrowsable(EditorBrowsableState.Never)]
    [OverloadResolutionPriority(-1)] // For C# 12, as in IdSet.
    public Task<long> RecordManyAsync<TInteger>(
        ReadOnlySpan<TInteger> ids,
        DateOnly day,
        CancellationToken cancellationToken = default
    )
        where TInteger : IBinaryInteger<TInteger> => On(day).AddManyAsync(ids, cancellationToken);

    /// <summary>The ids that were active on a day.</summary>
    public IdSet On(DateOnly day)
    {
        // In ticks, because the sum can lie past the last date.
        var expiresAt = _keepFor is { } time
            ? Math.Min(((day.DayNumber + 1L) * TimeSpan.TicksPerDay) + time.Ticks, DateTimeOffset.MaxValue.Ticks)
            : (long?)null;
        return new(
            new Chunks(
                _store,
                $"{_name}:{day:O}",
                expiresAt is { } ticks ? new DateTimeOffset(ticks, TimeSpan.Zero) : null
            )
        );
    }

    /// <summary>
    /// The ids that were active on any day of a range, both ends included. It spans at most 1,024 days.
    /// </summary>
    public IdSetExpression Between(DateOnly from, DateOnly to) =>
        IdSetExpression.Union(DayRange.Check(from, to), offset => On(from.AddDays(offset)));

    /// <summary>The ids that were active in the week, Monday to Sunday, that a day falls in.</summary>
    public IdSetExpression InWeekOf(DateOnly day)
    {
        // Day number 0 is a Monday.
        var monday = day.DayNumber - (day.DayNumber % 7);
        return Between(
            DateOnly.FromDayNumber(monday),
            DateOnly.FromDayNumber(Math.Min(monday + 6, DateOnly.MaxValue.DayNumber))
        );
    }

    /// <summary>The ids that were active in the calendar month that a day falls in.</summary>
    public IdSetExpression InMonthOf(DateOnly day) =>
        Between(new(day.Year, day.Month, 1), new(day.Year, day.Month, DateTime.DaysInMonth(day.Year, day.Month)));

    /// <summary>
    /// Follows the cohort that was active in the period from <paramref name="start"/>.
    /// </summary>
    /// <param name="start">The first day of the cohort's own period.</param>
    /// <param name="periods">How many later periods to look at: at most 1,024.</param>
    /// <param name="daysPerPeriod">1 for daily retention, 7 for weekly: at most 512.</param>
    /// <param name="cancellationToken">Ends the wait.</param>
    /// <returns>The cohort's size, and then how many of it were active in each later period.</returns>
    public Task<IReadOnlyList<long>> RetentionAsync(
        DateOnly start,
        int periods,
        int daysPerPeriod = 1,
        CancellationToken cancellationToken = default
    ) => FollowAsync(cohort: null, start, periods, daysPerPeriod, cancellationToken);

    /// <summary>Without a cohort, it follows those who were active in the first period.</summary>
    internal async Task<IReadOnlyList<long>> FollowAsync(
        IdSetExpression? cohort,
        DateOnly start,
        int periods,
        int daysPerPeriod,
        CancellationToken cancellationToken
    )
    {
        ArgumentOutOfRangeException.ThrowIfNegative(periods);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(periods, IdSetExpression.MaxOperands);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(daysPerPeriod);
        cohort ??= Period(0);
        IdSetExpression[] questions =
        [
            cohort,
            .. Enumerable.Range(1, periods).Select(period => cohort & Period(period)),
        ];
        return await Pipeline
            .SelectAsync(
                questions,
                width: 4,
                question => new ValueTask<long>(question.CountAsync(cancellationToken)),
                cancellationToken
            )
            .ToListAsync(cancellationToken)
            .ConfigureAwait(false);

        IdSetExpression Period(int number) =>
            Between(start.AddDays(number * daysPerPeriod), start.AddDays(((number + 1) * daysPerPeriod) - 1));
    }
}
