namespace BitfieldMapper.Generator;

/// <summary>Mirrors the library's FieldKind, name for name.</summary>
internal enum ValueKind
{
    Number,
    Boolean,
    Enum,
    Flags,
    Date,
    Timestamp,
    Converted,
    Duration,
    Refilling,
    Resetting,
}

/// <summary>The C# side of a field.</summary>
internal sealed record ValueModel(ValueKind Kind, string TypeName)
{
    /// <summary>The keyword of an enum's underlying type.</summary>
    public string? UnderlyingType { get; init; }

    /// <summary>Whether an integer or enum type has values that the field does not.</summary>
    public bool IsWiderThanField { get; init; }

    public EquatableArray<(string Name, long Value)> EnumValues { get; init; } = new([]);

    public (string TypeName, string Name)? Converter { get; init; }

    public bool IsEnum => Kind is ValueKind.Enum or ValueKind.Flags;

    public bool IsCount => Kind is ValueKind.Refilling or ValueKind.Resetting;

    /// <summary>Whether it is a date or a time for which zero bits are null.</summary>
    public bool IsNullable { get; init; }

    /// <summary>Whether a timestamp is a DateTime, and not a DateTimeOffset.</summary>
    public bool IsDateTime { get; init; }

    /// <summary>The type without its question mark.</summary>
    public string PlainTypeName => TypeName.TrimEnd('?');
}
