using System.Globalization;

namespace BitfieldMapper;

/// <summary>
/// One bit for each day and id, such as sign-ins. Each id and year has a key of 46 bytes.
/// Ranges include both ends, and a query is one round trip, with one read for each year.
/// Thread-safe.
/// </summary>
public sealed class DayCalendar
{
    private const int YearBytes = 46;
    private const int StreakYearsPerTrip = 8;

    private readonly StoreBackend _backend;
    private readonly KeyFormat _keys;

    /// <summary>Opens a calendar. Nothing is sent.</summary>
    /// <param name="store">The store that holds it.</param>
    /// <param name="keyTemplate">
    /// The key, with <c>{id}</c> once. A colon and the year are appended.
    /// </param>
    public DayCalendar(BitfieldStore store, string keyTemplate)
    {
        ArgumentNullException.ThrowIfNull(store);
        _backend = store.Backend;
        _keys = new(
            nameof(DayCalendar),
            store.KeyPrefix,
            KeyFormat.Bind(
                nameof(DayCalendar),
                KeyFormat.ParsePattern(keyTemplate, KeyPattern.Id),
                []
            )
        );
        store.RequireRoom(keyTemplate, YearBytes, nameof(store));
    }

    /// <summary>Marks a day, and returns whether it was unmarked.</summary>
    public async Task<bool> MarkAsync(
        RecordId id,
        DateOnly day,
        CancellationToken cancellationToken = default
    ) =>
        await _backend
            .ExecuteAsync(
                KeyOf(id, day.Year),
                Operation.SetBit(BitOf(day), true),
                cancellationToken
            )
            .ConfigureAwait(false) == 0;

    /// <summary>Unmarks a day, and returns whether it was marked. It never creates a key.</summary>
    public async Task<bool> UnmarkAsync(
        RecordId id,
        DateOnly day,
        CancellationToken cancellationToken = default
    ) =>
        await StoredBits
            .WriteAsync(
                _backend,
                KeyOf(id, day.Year),
                [BitOf(day)],
                value: false,
                cancellationToken
            )
            .ConfigureAwait(false) == 1;

    /// <summary>Whether a day is marked.</summary>
    public async Task<bool> IsMarkedAsync(
        RecordId id,
        DateOnly day,
        CancellationToken cancellationToken = default
    ) =>
        await _backend
            .ExecuteAsync(KeyOf(id, day.Year), Operation.GetBit(BitOf(day)), cancellationToken)
            .ConfigureAwait(false) == 1;

    /// <summary>The number of marked days in a range.</summary>
    public async Task<int> CountAsync(
        RecordId id,
        DateOnly from,
        DateOnly to,
        CancellationToken cancellationToken = default
    ) => (await DaysAsync(id, from, to, cancellationToken).ConfigureAwait(false)).Count;

    /// <summary>The first marked day in a range, or null.</summary>
    public async Task<DateOnly?> FirstAsync(
        RecordId id,
        DateOnly from,
        DateOnly to,
        CancellationToken cancellationToken = default
    ) =>
        await DaysAsync(id, from, to, cancellationToken).ConfigureAwait(false) is [var first, ..]
            ? first
            : null;

    /// <summary>The marked days in a range, in order.</summary>
    public async Task<IReadOnlyList<DateOnly>> DaysAsync(
        RecordId id,
        DateOnly from,
        DateOnly to,
        CancellationToken cancellationToken = default
    )
    {
        DayRange.Check(from, to);
        var years = await Task.WhenAll(
                Enumerable
                    .Range(from.Year, to.Year - from.Year + 1)
                    .Select(year =>
                        _backend.ReadAsync(KeyOf(id, year), range: null, cancellationToken).AsTask()
                    )
            )
            .ConfigureAwait(false);
        var days = new List<DateOnly>();
        foreach (var (index, bytes) in years.Index())
        {
            var newYear = new DateOnly(from.Year + index, 1, 1);
            var last = BitOf(newYear.Year == to.Year ? to : new(newYear.Year, 12, 31));
            for (
                var bit = Bitmap.Find(bytes, true, index == 0 ? BitOf(from) : 0);
                bit >= 0 && bit <= last;
                bit = Bitmap.Find(bytes, true, bit + 1)
            )
            {
                days.Add(newYear.AddDays((int)bit));
            }
        }

        return days;
    }

    /// <summary>
    /// The number of consecutive marked days that end on <paramref name="day"/>: zero if that day
    /// is not marked.
    /// </summary>
    /// <remarks>
    /// A streak that spans more than eight calendar years takes a round trip for each eight.
    /// </remarks>
    public async Task<int> StreakAsync(
        RecordId id,
        DateOnly day,
        CancellationToken cancellationToken = default
    )
    {
        var from = new DateOnly(Math.Max(1, day.Year - StreakYearsPerTrip + 1), 1, 1);
        var days = await DaysAsync(id, from, day, cancellationToken).ConfigureAwait(false);
        var streak = days.Reverse()
            .TakeWhile((marked, back) => marked.DayNumber == day.DayNumber - back)
            .Count();
        var reachesBack = streak > day.DayNumber - from.DayNumber && from > DateOnly.MinValue;
        return streak
            + (
                reachesBack
                    ? await StreakAsync(id, from.AddDays(-1), cancellationToken)
                        .ConfigureAwait(false)
                    : 0
            );
    }

    /// <summary>The most consecutive marked days within a range.</summary>
    public async Task<int> LongestStreakAsync(
        RecordId id,
        DateOnly from,
        DateOnly to,
        CancellationToken cancellationToken = default
    ) =>
        // Within a streak, a day's number and its place in the list rise together.
        (await DaysAsync(id, from, to, cancellationToken).ConfigureAwait(false))
            .Select((day, place) => day.DayNumber - place)
            .CountBy(streak => streak)
            .Select(streak => streak.Value)
            .DefaultIfEmpty()
            .Max();

    /// <summary>Deletes an id's marks for a year, and returns whether it had a key.</summary>
    public async Task<bool> DeleteAsync(
        RecordId id,
        int year,
        CancellationToken cancellationToken = default
    ) =>
        await _backend
            .Keys.DeleteAsync(
                KeyOf(id, new DateOnly(year, 1, 1).Year),
                onlyString: true,
                cancellationToken
            )
            .ConfigureAwait(false);

    private static int BitOf(DateOnly day) => day.DayOfYear - 1;

    private StoreKey KeyOf(RecordId id, int year) =>
        new(
            string.Create(CultureInfo.InvariantCulture, $"{_keys.Format(id)}:{year}"),
            nameof(DayCalendar),
            YearBytes
        );
}
