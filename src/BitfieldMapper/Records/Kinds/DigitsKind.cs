namespace BitfieldMapper;

/// <summary>A kind whose text is its stored number.</summary>
internal abstract class DigitsKind(FieldLayout layout) : MemberKind(layout)
{
    public override string? Spell(long bits) => null;

    public override Int128? Parse(string text) => ParseNumber(text);

    public override string? AdviceOn(string text) =>
        text.Any(char.IsDigit) ? "Write it in plain digits, such as 1500 or -20." : null;
}
