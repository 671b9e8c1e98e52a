namespace BitfieldMapper;

/// <summary>A kind whose numbers have a value only in the years 1 to 9999.</summary>
internal abstract class CalendarKind(FieldLayout layout, ValueRange calendar) : MemberKind(layout)
{
    private readonly ValueRange _calendar = calendar;

    /// <summary>Converts stored numbers, and throws for one outside the calendar.</summary>
    public static Func<long, T> Reader<T>(RecordLayout layout, int field, Func<long, T> convert)
    {
        var (min, max) = ((CalendarKind)layout.Fields[field].Meaning)._calendar;
        return bits =>
            bits >= min && bits <= max
                ? convert(bits)
                : throw new BitfieldException(
                    FormattableString.Invariant(
                        $"{layout.Name}.{layout.Fields[field].Name} holds {bits}, which lies outside the years 1 to 9999."
                    )
                );
    }

    public override string? Spell(long bits) => _calendar.Contains(bits) ? ToIso8601(bits) : null;

    public override string Show(long number) => Spell(number) ?? $"{number}";

    public override string DescribeMisfit(Int128 number)
    {
        if (number < _calendar.Min || number > _calendar.Max)
        {
            return base.DescribeMisfit(number);
        }

        var first = Spell(Field.Type.Clamp(_calendar.Min));
        var last = Spell(Field.Type.Clamp(_calendar.Max));
        return $"{Spell((long)number)}: {Field.Type} holds {first} to {last}";
    }

    protected abstract string ToIso8601(long bits);
}
