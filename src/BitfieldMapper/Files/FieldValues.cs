namespace BitfieldMapper;

/// <summary>
/// Reads values and ids from each spelling that has only one meaning. Anything else is a <see cref="FormatException"/>.
/// </summary>
internal static class FieldValues
{
    /// <summary>The number to store for a text.</summary>
    public static long Parse(string text, string record, FieldLayout field)
    {
        var bits = Checked(ParseUnbounded(text, record, field), record, field);
        if (field.IsNull(bits) && !SpellsNull(text))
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
        if (field.Rules.IsNullable && SpellsNull(text))
        {
            return 0;
        }

        var kind = field.Meaning;
        return kind.Parse(text) ?? throw Unreadable(text, $"{record}.{kind.Subject}", kind.Takes, kind.AdviceOn(text));
    }

    /// <summary>
    /// A number that does not fit is an error whatever the field's policy, because an import must be exact.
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
            : throw new FormatException(field.DescribeMisfit(record, field.Reset?.CountOf(bits) ?? bits));
    }

    public static DateTimeOffset Time(string text, string subject) =>
        DateText.Time(text) ?? throw Unreadable(text, subject, DateText.TimeWithZone, DateText.YearFirstAndZone);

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
    public static bool SpellsNull(string text) => text.Trim().ToUpperInvariant() is "" or "NULL" or @"\N";

    private static FormatException Unreadable(string text, string subject, string takes, string? advice) =>
        new($"{subject} takes {takes}, not {UserText.Quote(text)}. {advice}".TrimEnd());
}
