using System.Globalization;

namespace BitfieldMapper;

/// <summary>
/// A field's stored number as text, and back from each spelling that has only one meaning. Anything
/// else is a <see cref="FormatException"/>.
/// </summary>
internal static class FieldValues
{
    private const string Since = " since ";

    private static readonly CultureInfo Invariant = CultureInfo.InvariantCulture;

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
                $"{record}.{field.Name} takes {Expected(field)}, not {UserText.Quote(text)}.{Advice(text, field)}"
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
        DateText.Time(text)
        ?? throw new FormatException(
            $"{subject} takes a time with its zone, such as 2026-03-01T12:00:00Z, not {UserText.Quote(text)}. "
                + "Write the year first, in four digits, and the zone as Z, UTC or an offset such as -06:00."
        );

    /// <summary>Text stays exact. Only where it can be no id is it read as a number.</summary>
    public static RecordId Id(RecordId text, IdRule ids)
    {
        var id = ids.Normalize(text);
        if (ids.Takes(id))
        {
            return id;
        }

        RecordId number = NumberText.Ungrouped(id.ToString());
        return ids.Takes(number) ? number : id;
    }

    // PostgreSQL and MySQL write \N.
    public static bool SpellsNull(string text) =>
        text.Trim().ToUpperInvariant() is "" or "NULL" or @"\N";

    private static Int128? Interpret(string text, string record, FieldLayout field)
    {
        if (field.Rules.IsNullable && SpellsNull(text))
        {
            return 0;
        }

        return field.Kind switch
        {
            FieldKind.Boolean => Truth(text) ?? NumberText.Integer(text),
            FieldKind.Enum or FieldKind.Flags => NumberText.Integer(text) ?? Named(text, field),
            FieldKind.Date => Day(text),
            FieldKind.Timestamp => Time(text, $"{record}.{field.Name}").ToUnixTimeSeconds(),
            FieldKind.Refilling => Time(
                    text,
                    $"{record}.{field.Name}, the moment at which it is full,"
                )
                .ToUnixTimeMilliseconds(),
            FieldKind.Resetting => CountSince(text, field.Reset!),
            _ => NumberText.Integer(text),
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

    private static string Advice(string text, FieldLayout field) =>
        field.Kind switch
        {
            FieldKind.Date or FieldKind.Resetting => " Write the year first, in four digits.",
            FieldKind.Number
            or FieldKind.Duration
            or FieldKind.Converted when text.Any(char.IsDigit) =>
                " Write it in plain digits, such as 1500 or -20.",
            _ => "",
        };

    private static Int128? Truth(string text) =>
        text.ToUpperInvariant() switch
        {
            _ when bool.TryParse(text, out var truth) => truth ? 1 : 0,
            "T" or "YES" or "Y" or "ON" => 1,
            "F" or "NO" or "N" or "OFF" => 0,
            _ => null,
        };

    private static long? Day(string text) =>
        DateText.Day(text) is { } date ? UnixTime.FromDate(date) : null;

    private static long? CountSince(string text, Reset reset)
    {
        if (
            NumberText.InAscii(text).ToLowerInvariant().Split(Since) is not [var left, var right]
            || NumberText.Integer(left) is not { } count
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
