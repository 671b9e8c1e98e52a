using System.Globalization;
using System.Text.RegularExpressions;

namespace BitfieldMapper;

/// <summary>Dates and times, in each spelling that has only one meaning.</summary>
internal static partial class DateText
{
    public const string TimeWithZone = "a time with its zone, such as 2026-03-01T12:00:00Z";
    public const string YearFirst = "Write the year first, in four digits.";
    public const string YearFirstAndZone =
        "Write the year first, in four digits, and the zone as Z, UTC or an offset such as -06:00.";

    private const DateTimeStyles Styles = DateTimeStyles.AssumeUniversal | DateTimeStyles.AllowWhiteSpaces;

    private static readonly CultureInfo Invariant = CultureInfo.InvariantCulture;

    private static readonly string[] DayFormats =
    [
        // With the year first, no country swaps the day and the month.
        "yyyy-M-d",
        "yyyy/M/d",
        "yyyy.M.d",
        "yyyy'年'M'月'd'日'",
        // Those that write dots put the day first. With slashes and hyphens, they differ.
        "d.M.yyyy",
        .. from weekday in new[] { "", "ddd ", "dddd " }
        from date in new[] { "d MMM yyyy", "d MMMM yyyy", "MMM d yyyy", "MMMM d yyyy", "d-MMM-yyyy", "d-MMMM-yyyy" }
        select weekday + date,
    ];

    private static readonly string[] ClockFormats = ["H:mm:ss.FFFFFFF", "H:mm", "h:mm:ss.FFFFFFF tt", "h:mm tt"];

    private static readonly string[] IsoFormats =
    [
        "yyyy-MM-dd'T'HH:mm:ss.FFFFFFFzzz",
        "yyyy-MM-dd'T'HH:mm:ss.FFFFFFF'Z'",
        "yyyy-MM-dd HH:mm:ss.FFFFFFFzzz",
        "yyyy-MM-dd HH:mm:ss.FFFFFFF'Z'",
    ];

    /// <summary>In UTC, to the millisecond.</summary>
    public static string Spell(DateTimeOffset moment) =>
        moment.UtcDateTime.ToString("yyyy-MM-dd'T'HH:mm:ss.fff'Z'", Invariant);

    /// <summary>Programs without a type for dates add midnight, in UTC or in no zone.</summary>
    public static DateOnly? Day(string text)
    {
        if (DateOnly.TryParseExact(text, "O", Invariant, DateTimeStyles.None, out var day))
        {
            return day;
        }

        text = Simplified(text);
        var match = DayClockAndZone().Match(text);
        if (!match.Success)
        {
            return ReadDay(text);
        }

        var isMidnight = ReadClock(match) == TimeOnly.MinValue;
        var isUtcOrZoneless = OffsetOf(match) is null or "+00:00";
        return isMidnight && isUtcOrZoneless ? ReadDay(match.Groups["day"].Value) : null;
    }

    /// <summary>Null also for a time without a zone.</summary>
    public static DateTimeOffset? Time(string text) => ReadIso(text) ?? ReadIso(AsIso(text));

    private static DateTimeOffset? ReadIso(string? text) =>
        DateTimeOffset.TryParseExact(text, IsoFormats, Invariant, Styles, out var time) ? time : null;

    private static string? AsIso(string text)
    {
        text = Simplified(text);
        var match = DayClockAndZone().Match(text);
        if (
            RangeOfHours().IsMatch(text)
            || OffsetOf(match) is not { } offset
            || ReadDay(match.Groups["day"].Value) is not { } day
            || ReadClock(match) is not { } clock
        )
        {
            return null;
        }

        return string.Create(Invariant, $"{day:O}T{clock:O}{offset}");
    }

    private static DateOnly? ReadDay(string text) =>
        DateOnly.TryParseExact(
            text.TrimEnd('.', ' '),
            DayFormats,
            Invariant,
            DateTimeStyles.AllowWhiteSpaces,
            out var day
        )
            ? day
            : null;

    private static TimeOnly? ReadClock(Match match)
    {
        var text = $"{match.Groups["clock"]} {match.Groups["half"]}".TrimEnd();
        return TimeOnly.TryParseExact(text, ClockFormats, Invariant, DateTimeStyles.None, out var clock) ? clock : null;
    }

    private static string? OffsetOf(Match match)
    {
        if (match.Groups["utc"].Success)
        {
            return "+00:00";
        }

        var minutes = match.Groups["minutes"].Value.PadLeft(2, '0');
        return match.Groups["hours"].Success ? $"{match.Groups["hours"]}:{minutes}" : null;
    }

    private static string Simplified(string text)
    {
        text = NumberText.InAscii(text).Replace(',', ' ').Trim().ToUpperInvariant();
        return ShortName().Replace(text, "${name}");
    }

    // Some write "Feb.", and British English shortens September to four letters.
    [GeneratedRegex(@"\b(?<name>SEP)T\b\.?|\b(?<name>[A-Z]{3})\.(?= )")]
    private static partial Regex ShortName();

    // 9:00-12:00 is likelier to be a morning than a time twelve hours behind UTC.
    [GeneratedRegex(" [0-9]{1,2}:[0-9]{2} ?-[0-9]{2}:[0-9]{2}$")]
    private static partial Regex RangeOfHours();

    // Digits past the seventh of a fraction are finer than .NET can hold. Go writes a zone's name
    // after its offset.
    [GeneratedRegex(
        """
            ^(?<day>.{1,40}?) [T\ ]
            (?<clock>[0-9]{1,2}:[0-9]{2} (:[0-9]{2} (\.[0-9]{1,7})?)?) ((?<=\.[0-9]{7})[0-9]+)?
            \ ? (?<half>AM|PM)?
            \ ? ((?<utc>Z|UTC|GMT) | (?<hours>[+-][0-9]{2}) (:?(?<minutes>[0-9]{2}))? (\ [A-Z]{3,5})?)?$
            """,
        RegexOptions.IgnorePatternWhitespace | RegexOptions.ExplicitCapture
    )]
    private static partial Regex DayClockAndZone();
}
