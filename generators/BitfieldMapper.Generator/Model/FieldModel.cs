namespace BitfieldMapper.Generator;

/// <summary>One stored member.</summary>
/// <param name="Name">The member's name.</param>
/// <param name="Alias">
/// Its name in generated members, which differs only where the name would clash.
/// </param>
/// <param name="Accessibility">That of the generated members.</param>
/// <param name="Bits">Where it is stored.</param>
/// <param name="Value">What it holds, or what each element holds.</param>
/// <param name="Overflow">The name of its policy.</param>
internal sealed record FieldModel(
    string Name,
    string Alias,
    string Accessibility,
    BitSpan Bits,
    ValueModel Value,
    string Overflow
)
{
    public FieldRulesModel Rules { get; init; } = new();

    public bool IsArray => Bits.Length is not null;

    /// <summary>
    /// Whether values compare as their bits do. In a signed field, null would lie among the dates.
    /// </summary>
    public bool IsOrdered =>
        Value.Kind
            is ValueKind.Number
                or ValueKind.Date
                or ValueKind.Timestamp
                or ValueKind.Duration
        && !(Value.IsNullable && Bits.IsSigned);
}
