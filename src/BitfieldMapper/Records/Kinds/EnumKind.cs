namespace BitfieldMapper;

internal class EnumKind(FieldLayout layout) : MemberKind(layout)
{
    public override KindTraits Traits => KindTraits.Names;
    public override int FormatVersion => 1;
    public override string StoredAs => PlainNumber;
    public override string Holds => string.Join(", ", Members);
    public override string Takes =>
        $"a number or one of {UserText.Quote(string.Join(", ", Field.EnumValues.Select(pair => pair.Key)))}";

    protected IEnumerable<string> Members => Field.EnumValues.Select(pair => $"{pair.Key} = {pair.Value}");

    public override MemberKind Under(FieldRules rules) => NullableKind.Around(Field, this);

    // An export has the number, which outlives a rename and covers values without a name.
    public override string? Spell(long bits) => null;

    public override Int128? Parse(string text) => NumberText.Integer(text) ?? NumberOf(text);

    public override string Show(long number) => NameOf(number) is { } name ? $"{name} ({number})" : $"{number}";

    protected virtual string? NameOf(long number) => Field.EnumValues.FirstOrDefault(pair => pair.Value == number).Key;

    protected virtual long? NumberOf(string name)
    {
        // Another letter case will do, unless two names differ only in that.
        var comparison = Field.EnumValues.Any(pair => pair.Key == name)
            ? StringComparison.Ordinal
            : StringComparison.OrdinalIgnoreCase;
        var matches = Field.EnumValues.Where(pair => pair.Key.Equals(name, comparison)).ToList();
        return matches is [var only] ? only.Value : null;
    }
}

public static partial class FieldCodecs
{
    /// <summary>An enum.</summary>
    public static FieldCodec<T> ForEnum<T>(
        RecordLayout layout,
        int field,
        Func<T, Int128> toNumber,
        Func<long, T> fromBits
    )
        where T : struct, Enum => new(layout, field, toNumber, fromBits) { IsStoredNumber = true };
}
