namespace BitfieldMapper;

/// <summary>
/// One bit for each day and id, such as sign-ins. Each id has a key for each year, or for each month. Ranges include
/// both ends, and a query reads up to 256 keys in one round trip. Thread-safe.
/// </summary>
public sealed class DayCalendar
{
    private const int StreakKeysPerTrip = 8;

    private readonly BitfieldStore _store;
    private readonly CalendarKeys _keys;
    private readonly TimeSpan? _keepFor;
    private CalendarRecords? _records;

    /// <summary>Opens a calendar. Nothing is sent.</summary>
    /// <param name="store">The store that holds it.</param>
    /// <param name="keyTemplate">
    /// The key, with <c>{id}</c> once. With <c>{yyyyMM}</c>, <c>{yyyy-MM}</c> or <c>{yyyy:MM}</c> a
    /// key holds a month. Otherwise it holds a year, which is appended after a colon.
    /// </param>
    public DayCalendar(BitfieldStore store, string keyTemplate)
        : this(store, keyTemplate, keepFor: null) { }

    /// <summary>Opens a calendar whose keys expire. Nothing is sent.</summary>
    /// <param name="store">The store that holds it.</param>
    /// <param name="keyTemplate">
    /// <inheritdoc cref="DayCalendar(BitfieldStore, string)" path="/param[@name='keyTemplate']"/>
    /// </param>
    /// <param name="keepFor">How long a key lives after its year or month has ended in UTC; null for ever.</param>
    public DayCalendar(BitfieldStore store, string keyTemplate, TimeSpan? keepFor)
    {
        ArgumentNullException.ThrowIfNull(store);
        _store = store;
        _keys = new(store, keyTemplate);
        _keepFor = Expiry.Checked(keepFor).Duration;
    }

    private StoreBackend Backend => _store.Backend;

    /// <summary>
    /// Marks a day, and returns whether it was unmarked. A day whose key has already expired is not
    /// marked, and gives false.
    /// </summary>
    public async Task<bool> MarkAsync(RecordId id, DateOnly day, CancellationToken cancellationToken = default)
    {
        var key = KeyOf(id, day);
        var mark = Operation.SetBit(_keys.BitOf(day), true);
        if (ExpiryOf(day) is not { } expiresAt)
        {
            return await Backend.ExecuteAsync(key, mark, cancellationToken).ConfigureAwait(false) == 0;
        }

        var left = TimeSpan.FromMilliseconds(expiresAt - _store.Now);
        if (left <= TimeSpan.Zero)
        {
            return false;
        }

        var change = new Change
        {
            Length = (int)mark.EndByte,
            Operations = [mark],
            Expiry = Expiry.After(left),
        };
        var outcome = await Backend.RunAsync(new(key, 0, change), cancellationToken).ConfigureAwait(false);
        return mark.Execute(outcome.Found.Span) == 0;
    }

    /// <summary>Unmarks a day, and returns whether it was marked. It never creates a key.</summary>
    public async Task<bool> UnmarkAsync(RecordId id, DateOnly day, CancellationToken cancellationToken = default) =>
        await StoredBits
            .WriteAsync(Backend, KeyOf(id, day), [_keys.BitOf(day)], value: false, cancellationToken)
            .ConfigureAwait(false) == 1;

    /// <summary>Whether a day is marked.</summary>
    public async Task<bool> IsMarkedAsync(RecordId id, DateOnly day, CancellationToken cancellationToken = default) =>
        await Backend
            .ExecuteAsync(KeyOf(id, day), Operation.GetBit(_keys.BitOf(day)), cancellationToken)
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
    ) => await DaysAsync(id, from, to, cancellationToken).ConfigureAwait(false) is [var first, ..] ? first : null;

    /// <summary>The marked days in a range, in order.</summary>
    public async Task<IReadOnlyList<DateOnly>> DaysAsync(
        RecordId id,
        DateOnly from,
        DateOnly to,
        CancellationToken cancellationToken = default
    )
    {
        DayRange.Check(from, to);
        var values = Pipeline.SelectAsync(
            _keys.PeriodsOf(from, to),
            Pipeline.SmallCommands,
            each => Backend.ReadAsync(_keys.KeyOf(id, each), range: null, cancellationToken),
            cancellationToken
        );
        var days = new List<DateOnly>();
        var period = _keys.PeriodOf(from);
        await foreach (var bytes in values.ConfigureAwait(false))
        {
            days.AddRange(MarkedDays(period++, bytes).Where(day => from <= day && day <= to));
        }

        return days;
    }

    /// <summary>
    /// The number of consecutive marked days that end on <paramref name="day"/>: zero if that day
    /// is not marked.
    /// </summary>
    /// <remarks>A streak that spans more than eight keys takes a round trip for each eight.</remarks>
    public async Task<int> StreakAsync(RecordId id, DateOnly day, CancellationToken cancellationToken = default)
    {
        var wanted = day.DayNumber;
        while (wanted >= 0)
        {
            var to = DateOnly.FromDayNumber(wanted);
            var from = _keys.FirstDayOf(Math.Max(0, _keys.PeriodOf(to) - StreakKeysPerTrip + 1));
            var days = await DaysAsync(id, from, to, cancellationToken).ConfigureAwait(false);
            for (var i = days.Count - 1; i >= 0 && days[i].DayNumber == wanted; i--)
            {
                wanted--;
            }

            if (wanted >= from.DayNumber)
            {
                break;
            }
        }

        return day.DayNumber - wanted;
    }

    /// <summary>The most consecutive marked days within a range.</summary>
    public async Task<int> LongestStreakAsync(
        RecordId id,
        DateOnly from,
        DateOnly to,
        CancellationToken cancellationToken = default
    )
    {
        var days = await DaysAsync(id, from, to, cancellationToken).ConfigureAwait(false);
        var longest = 0;
        var streak = 0;
        for (var i = 0; i < days.Count; i++)
        {
            var continues = i > 0 && days[i - 1].DayNumber + 1 == days[i].DayNumber;
            streak = continues ? streak + 1 : 1;
            longest = Math.Max(longest, streak);
        }

        return longest;
    }

    /// <summary>Deletes an id's marks for a year, and returns whether it had a key.</summary>
    public async Task<bool> DeleteAsync(RecordId id, int year, CancellationToken cancellationToken = default)
    {
        var deletes = _keys
            .PeriodsOf(new(year, 1, 1), new(year, 12, 31))
            .Select(period => Backend.SendAsync(new DeleteString(_keys.KeyOf(id, period)), cancellationToken).AsTask());
        var deleted = await Task.WhenAll(deletes).ConfigureAwait(false);
        return Array.Exists(deleted, value => value is not null);
    }

    internal void MarkIn(BitfieldTransaction transaction, RecordId id, DateOnly day)
    {
        var records = _records ??= new(_store);
        transaction.Append(
            records,
            new(KeyOf(id, day), 0),
            CalendarRecords.Mark(_keys.BitOf(day), ExpiryOf(day)),
            note: null
        );
    }

    private StoreKey KeyOf(RecordId id, DateOnly day) => _keys.KeyOf(id, _keys.PeriodOf(day));

    /// <summary>The Unix millisecond at which a day's key ends; null for never.</summary>
    private long? ExpiryOf(DateOnly day)
    {
        var nextDay = UnixTime.FromDate(_keys.LastDayOf(_keys.PeriodOf(day))) + 1;
        return (nextDay * TimeSpan.MillisecondsPerDay) + (long?)_keepFor?.TotalMilliseconds;
    }

    private IEnumerable<DateOnly> MarkedDays(int period, byte[]? bytes)
    {
        // Another writer may have set bits past the period's end.
        var last = _keys.BitOf(_keys.LastDayOf(period));
        var first = _keys.FirstDayOf(period);
        for (var bit = Bitmap.Find(bytes, true, 0); bit >= 0 && bit <= last; bit = Bitmap.Find(bytes, true, bit + 1))
        {
            yield return first.AddDays((int)bit);
        }
    }
}
