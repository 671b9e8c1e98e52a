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
    public bool IsArray => Bits.Length is not null;
}
