namespace BitfieldMapper.Generator;

internal static class MemberKinds
{
    // Each gives null for a type that is not its own. A converter takes any type, so it is first.
    private static readonly (Func<Declaration, MemberKind?> Recognise, string? Types)[] Kinds =
    [
        (ConvertedKind.Recognise, null),
        (NumberKind.Recognise, "an integer"),
        (ScaledKind.Recognise, "decimal, double, float"),
        (BooleanKind.Recognise, "bool"),
        (EnumKind.Recognise, "an enum"),
        (NullableKind.Recognise, null),
        (DateKind.Recognise, "DateOnly"),
        (TimestampKind.Recognise, "DateTimeOffset, DateTime"),
        (DurationKind.Recognise, "TimeSpan"),
        (RefillingKind.Recognise, "RefillingCount"),
        (ResettingKind.Recognise, "ResettingCount"),
    ];

    /// <summary>Null after an error.</summary>
    public static MemberKind? Of(Declaration declared)
    {
        // It may be another generator's output, which this one cannot see, so the compiler may have
        // nothing to say.
        if (declared.HasUnknownType)
        {
            return declared.Refuse(
                Rules.UnusableMember,
                "its type or its converter is not known here; declare it in source or in a referenced assembly"
            );
        }

        if (
            declared.Scale is not null
            && (declared.Converter is not null || !ScaledKind.Takes(declared.Type.WithoutNull()))
        )
        {
            return declared.Refuse(
                Rules.BadScale,
                "has a Scale, which only a decimal, double or float without a converter can have; remove it"
            );
        }

        if (declared.Converter is null && declared.Type.WithoutNull().Has(Attributes.Group))
        {
            return declared.Refuse(
                Rules.BadGroup,
                "is a group, whose members have the types; use [BitsAt] in place of [Bits]"
            );
        }

        foreach (var (recognise, _) in Kinds)
        {
            var kind = recognise(declared);
            if (kind is not null || declared.IsRefused)
            {
                return kind;
            }
        }

        var builtIn = string.Join(", ", Kinds.Select(kind => kind.Types).OfType<string>());
        return declared.Refuse(Rules.UnsupportedMemberType, declared.Type.ShortName(), builtIn);
    }
}
