using System.Globalization;

namespace BitfieldMapper;

/// <summary>
/// A field's stored number as text, and back from each spelling that has only one meaning. Anything
/// else is a <see cref="FormatException"/>.
/// </summary>
internal static class FieldValues
{
    private const long LargestExactDouble = 1L << 53;
    private const string Since = " since ";

    private static readonly CultureInfo Invariant = CultureInfo.InvariantCulture;

    // With the year first, no country swaps the day and the month.
    private static readonly string[] DayFormats =
    [
        "yyyy-MM-dd",
        "yyyy/M/d",
        "yyyy-MM-dd' 00:00:00'",
        "yyyy-MM-dd'T00:00:00'",
    ];

    private static readonly string[] TimeFormats =
    [
        "yyyy-MM-dd'T'HH:mm:ss.FFFFFFFzzz",
        "yyyy-MM-dd'T'HH:mm:ss.FFFFFFF'Z'",
        "yyyy-MM-dd HH:mm:ss.FFFFFFFzzz",
        "yyyy-MM-dd HH:mm:ss.FFFFFFF'Z'",
    ];

    /// <summary>
    /// The spelling of a date, a time or a count; null where the number itself is written.
    /// </summary>
    public static string? Spell(FieldLayout field, long bits)
    {
        if (field.Reset is { } reset)
        {
            var day = UnixTime.ToDate(reset.DayOf(bits));
            return string.Create(Invariant, $"{reset.CountOf(bits)}{Since}{day:O}");
        }

        if (field.Refill is not null && UnixTime.ToMoment(bits).ToUnixTimeMilliseconds() == bits)
        {
            return UnixTime.ToMoment(bits).ToString("yyyy-MM-dd'T'HH:mm:ss.fff'Z'", Invariant);
        }

        return UnixTime.Format(field.Kind, bits);
    }

    public static bool IsNull(FieldLayout field, long bits) => field.Rules.IsNullable && bits == 0;

    /// <summary>The number to store for a text.</summary>
    public static long Parse(string text, string record, FieldLayout field)
    {
        var bits = Checked(ParseUnbounded(text, record, field), record, field);
        if (IsNull(field, bits) && !SpellsNull(text))
        {
            throw new FormatException(
                $"{record}.{field.Name} cannot hold {UserText.Quote(text)}, because it is stored as zero, which stands for null."
            );
        }

        return bits;
    }

    /// <summary>The number that a text spells, whether or not the field can hold it.</summary>
    public static Int128 ParseUnbounded(string text, string record, FieldLayout field)
    {
        text = text.Trim();
        return Interpret(text, record, field)
            ?? throw new FormatException(
                $"{record}.{field.Name} takes {Expected(field)}, not {UserText.Quote(text)}."
            );
    }

    /// <summary>
    /// A number that does not fit is an error whatever the field's policy, because an import must
    /// be exact.
    /// </summary>
    public static long Checked(Int128 number, string record, FieldLayout field)
    {
        if (!field.Type.Holds(number))
        {
            throw new FormatException(field.DescribeMisfit(record, number));
        }

        var bits = (long)number;
        return field.IsWithinBounds(bits)
            ? bits
            : throw new FormatException(
                field.DescribeMisfit(record, field.Reset?.CountOf(bits) ?? bits)
            );
    }

    public static DateTimeOffset Time(string text, string subject) =>
        DateTimeOffset.TryParseExact(
            text,
            TimeFormats,
            Invariant,
            DateTimeStyles.AssumeUniversal | DateTimeStyles.AllowWhiteSpaces,
            out var time
        )
            ? time
            : throw new FormatException(
                $"{subject} takes a time with its zone, such as 2026-03-01T12:00:00Z, not {UserText.Quote(text)}."
            );

    // Tools that keep numbers as doubles write 1000.0 or 1e3. That is trusted only as far as a
    // double is exact, and not with three decimals, because 1.000 is a thousand in much of the
    // world.
    public static Int128? Integer(string text)
    {
        text = text.Trim();
        if (Int128.TryParse(text, NumberStyles.AllowLeadingSign, Invariant, out var whole))
        {
            return whole;
        }

        if (
            text.EndsWith(".000", StringComparison.Ordinal)
            || !Int128.TryParse(text, NumberStyles.Float, Invariant, out whole)
        )
        {
            return null;
        }

        return whole > -LargestExactDouble && whole < LargestExactDouble ? whole : null;
    }

    private static bool SpellsNull(string text) => text.Trim().ToUpperInvariant() is "" or "NULL";

    private static Int128? Interpret(string text, string record, FieldLayout field)
    {
        if (field.Rules.IsNullable && SpellsNull(text))
        {
            return 0;
        }

        return field.Kind switch
        {
            FieldKind.Boolean when bool.TryParse(text, out var truth) => truth ? 1 : 0,
            FieldKind.Enum or FieldKind.Flags => Integer(text) ?? Named(text, field),
            FieldKind.Date => Day(text),
            FieldKind.Timestamp => Time(text, $"{record}.{field.Name}").ToUnixTimeSeconds(),
            FieldKind.Refilling => Time(
                    text,
                    $"{record}.{field.Name}, the moment at which it is full,"
                )
                .ToUnixTimeMilliseconds(),
            FieldKind.Resetting => CountSince(text, field.Reset!),
            _ => Integer(text),
        };
    }

    private static string Expected(FieldLayout field) =>
        field.Kind switch
        {
            FieldKind.Boolean => "true or false",
            FieldKind.Enum or FieldKind.Flags =>
                $"a number or one of {UserText.Quote(string.Join(", ", field.EnumValues.Select(pair => pair.Key)))}",
            FieldKind.Date => "a date such as 2026-03-01",
            FieldKind.Duration => "whole milliseconds",
            FieldKind.Resetting =>
                $"a count up to {field.Bounds.Max} and its period's first day, such as 1{Since}2026-03-01",
            _ => "an integer",
        };

    private static long? Day(string text) =>
        DateOnly.TryParseExact(text, DayFormats, Invariant, DateTimeStyles.None, out var date)
            ? UnixTime.FromDate(date)
            : null;

    private static long? CountSince(string text, Reset reset)
    {
        if (
            text.ToLowerInvariant().Split(Since) is not [var left, var right]
            || Integer(left) is not { } count
            || Day(right) is not { } day
        )
        {
            return null;
        }

        return reset.CountType.Holds(count) && Reset.DayType.Holds(day)
            ? reset.Join(day, (long)count)
            : null;
    }

    private static Int128? Named(string text, FieldLayout field)
    {
        var names =
            field.Kind == FieldKind.Flags
                ? text.Split([',', '|'], StringSplitOptions.TrimEntries)
                : [text];
        Int128 combined = 0;
        foreach (var name in names)
        {
            // Another letter case will do, unless two names differ only in that.
            var comparison = field.EnumValues.Any(pair => pair.Key == name)
                ? StringComparison.Ordinal
                : StringComparison.OrdinalIgnoreCase;
            if (
                field.EnumValues.Where(pair => pair.Key.Equals(name, comparison)).ToList()
                is not [var only]
            )
            {
                return null;
            }

            combined |= only.Value;
        }

        return combined;
    }
}
