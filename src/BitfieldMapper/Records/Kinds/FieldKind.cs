namespace BitfieldMapper;

/// <summary>What a field's number means.</summary>
public enum FieldKind
{
    /// <summary>The number itself.</summary>
    Number,

    /// <summary>1 for true, 0 for false.</summary>
    Boolean,

    /// <summary>One of <see cref="FieldLayout.EnumValues"/>.</summary>
    Enum,

    /// <summary>Any of <see cref="FieldLayout.EnumValues"/>, combined with OR.</summary>
    Flags,

    /// <summary>Days since 1970-01-01.</summary>
    Date,

    /// <summary>Seconds since 1970-01-01 00:00 UTC.</summary>
    Timestamp,

    /// <summary>Whatever <see cref="FieldLayout.Converter"/> makes of it.</summary>
    Converted,

    /// <summary>Milliseconds.</summary>
    Duration,

    /// <summary>The Unix millisecond at which a <see cref="RefillingCount"/> is full.</summary>
    Refilling,

    /// <summary>A <see cref="ResettingCount"/>: 16 bits of days since 1970-01-01, then the count.</summary>
    Resetting,
}

internal static class FieldKinds
{
    // No default case, so that a kind which is missing here fails the build.
#pragma warning disable CS8524
    public static MemberKind MeaningOf(FieldLayout field) =>
        field.Kind switch
        {
            FieldKind.Number => new NumberKind(field),
            FieldKind.Boolean => new BooleanKind(field),
            FieldKind.Enum => new EnumKind(field),
            FieldKind.Flags => new FlagsKind(field),
            FieldKind.Date => new DateKind(field),
            FieldKind.Timestamp => new TimestampKind(field),
            FieldKind.Converted => new ConvertedKind(field),
            FieldKind.Duration => new DurationKind(field),
            FieldKind.Refilling => new RefillingKind(field),
            FieldKind.Resetting => new ResettingKind(field),
        };
#pragma warning restore CS8524
}
