namespace BitfieldMapper.Generator;

internal static class MemberKinds
{
    // Each gives null for a type that is not its own. A converter takes any type, so it is first.
    private static readonly Func<Declaration, MemberKind?>[] Recognisers =
    [
        ConvertedKind.Recognise,
        BooleanKind.Recognise,
        EnumKind.Recognise,
        NumberKind.Recognise,
        DateKind.Recognise,
        TimestampKind.Recognise,
        DurationKind.Recognise,
        RefillingKind.Recognise,
        ResettingKind.Recognise,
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

        foreach (var recognise in Recognisers)
        {
            var kind = recognise(declared);
            if (kind is not null || declared.IsRefused)
            {
                return kind;
            }
        }

        return declared.Refuse(Rules.UnsupportedMemberType, declared.Type.ShortName());
    }
}
