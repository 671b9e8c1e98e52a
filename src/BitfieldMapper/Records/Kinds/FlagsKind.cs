namespace BitfieldMapper;

internal sealed class FlagsKind(FieldLayout layout) : EnumKind(layout)
{
    public override KindTraits Traits => KindTraits.Names | KindTraits.Flags;
    public override string Holds => string.Join(" | ", Members);

    protected override string? NameOf(long number)
    {
        if (base.NameOf(number) is { } name)
        {
            return name;
        }

        var names = Field
            .EnumValues.Where(pair => long.IsPow2(pair.Value) && (number & pair.Value) != 0)
            .DistinctBy(pair => pair.Value)
            .Select(pair => pair.Key)
            .ToList();
        return names is [] ? null : string.Join(" | ", names);
    }

    protected override long? NumberOf(string name)
    {
        var combined = 0L;
        foreach (var single in name.Split([',', '|'], StringSplitOptions.TrimEntries))
        {
            if (base.NumberOf(single) is not { } flag)
            {
                return null;
            }

            combined |= flag;
        }

        return combined;
    }
}
