using System.Globalization;
using System.Text.RegularExpressions;

namespace BitfieldMapper;

/// <summary>Which key and bit hold a day. Each key covers one period: a year, or a month.</summary>
internal sealed partial class CalendarKeys
{
    public const int YearBytes = 46;

    private readonly string _prefix;
    private readonly Func<RecordId, string> _before;
    private readonly Func<RecordId, string> _after;

    // Null where a key holds a year.
    private readonly string? _monthFormat;

    public CalendarKeys(BitfieldStore store, string keyTemplate)
    {
        var month = Tokens().Matches(keyTemplate ?? "").FirstOrDefault(token => token.Groups["month"].Success);
        var before = month is null ? keyTemplate + ":" : keyTemplate![..month.Index];
        var after = month is null ? "" : keyTemplate![(month.Index + month.Length)..];
        var pattern = KeyPattern.Parse($"{before}0{after}", KeyPattern.Id, out var problem);
        if (pattern is not { Parts.Count: 0 })
        {
            var cause = pattern is null
                ? problem
                : "it takes {id}, and at most one of {yyyyMM}, {yyyy-MM} and {yyyy:MM}";
            throw new ArgumentException(
                $"The key template {UserText.Quote(keyTemplate ?? "")} is not valid: {cause}.",
                nameof(keyTemplate)
            );
        }

        store.RequireRoom(keyTemplate!, YearBytes, nameof(store));
        _prefix = store.KeyPrefix;
        _before = Formatter(before);
        _after = Formatter(after);
        _monthFormat = month?.Groups["month"].Value;
    }

    private int MonthsPerKey => _monthFormat is null ? 12 : 1;

    /// <summary>Periods are numbered one after another, from 0 in the year 1.</summary>
    public int PeriodOf(DateOnly day) => (((day.Year - 1) * 12) + day.Month - 1) / MonthsPerKey;

    public DateOnly FirstDayOf(int period) => DateOnly.MinValue.AddMonths(period * MonthsPerKey);

    public DateOnly LastDayOf(int period) =>
        period == PeriodOf(DateOnly.MaxValue) ? DateOnly.MaxValue : FirstDayOf(period + 1).AddDays(-1);

    public IEnumerable<int> PeriodsOf(DateOnly from, DateOnly to) =>
        Enumerable.Range(PeriodOf(from), PeriodOf(to) - PeriodOf(from) + 1);

    public int BitOf(DateOnly day) => (_monthFormat is null ? day.DayOfYear : day.Day) - 1;

    public StoreKey KeyOf(RecordId id, int period)
    {
        var first = FirstDayOf(period);
        var date = _monthFormat is null
            ? first.Year.ToString(CultureInfo.InvariantCulture)
            : first.ToDateTime(default).ToString(_monthFormat, CultureInfo.InvariantCulture);

        // A month's key grows as SETBIT would grow it, so that both write the same bytes.
        return new(
            _prefix + _before(id) + date + _after(id),
            nameof(DayCalendar),
            _monthFormat is null ? YearBytes : 0
        );
    }

    /// <summary>For one side of the date, which may or may not have the id.</summary>
    private static Func<RecordId, string> Formatter(string side)
    {
        if (KeyPattern.Parse(side, KeyPattern.Id, out _) is { } withId)
        {
            return new KeyFormat(nameof(DayCalendar), prefix: "", withId.Bind([])).Format;
        }

        var literal = KeyFormat.ParsePattern(side + "{id}", KeyPattern.Id).Texts[0];
        return _ => literal;
    }

    // Doubled braces are matched too, so that a month inside them stays literal.
    [GeneratedRegex(@"\{\{|\{(?<month>yyyy[-:]?MM)\}")]
    private static partial Regex Tokens();
}
