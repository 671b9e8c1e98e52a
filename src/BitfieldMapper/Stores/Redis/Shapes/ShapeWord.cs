using static System.FormattableString;

namespace BitfieldMapper;

/// <summary>
/// Whole bytes that a shape's script holds as one Lua number, and the arithmetic of its fields.
/// </summary>
/// <param name="Name">The Lua variable.</param>
/// <param name="Bytes">Where it lies in its target's range.</param>
internal sealed record ShapeWord(string Name, ByteRange Bytes)
{
    /// <summary>With room to add, this much fits a double's 53 bits.</summary>
    public const int MaxBytes = 6;

    // A 32-bit server unpacks at most four bytes at once, so a longer word has a top part.
    private bool HasTop => Bytes.Length > 4;

    public string Format =>
        HasTop ? Invariant($"I{Bytes.Length - 4}I4") : Invariant($"I{Bytes.Length}");

    public string Unpacked => HasTop ? $"{Name}top, {Name}" : Name;

    public string Packed =>
        HasTop ? $"({Name} - {Name} % 4294967296) / 4294967296, {Name} % 4294967296" : Name;

    public IEnumerable<string> Join() =>
        HasTop ? [$"{Name} = {Name}top * 4294967296 + {Name}"] : [];

    /// <summary>A field's value, counted from its type's minimum.</summary>
    public string Value(BitfieldType type, long offset) => FlipSign(Bits(type, offset), type);

    public IEnumerable<string> Apply(Operation operation, string amount)
    {
        var type = operation.Type;
        var largest = SizeOf(type) - 1;
        yield return $"old = {Bits(type, operation.Offset)}";
        if (operation.Kind == OperationKind.Set)
        {
            yield return $"new = {amount}";
        }
        else if (operation.Overflow == Overflow.Wrap)
        {
            yield return Invariant($"new = (old + {amount}) % {SizeOf(type)}");
        }
        else
        {
            yield return $"new = {FlipSign("old", type)} + {amount}";
            yield return operation.CanFail
                ? Invariant($"if new < 0 or new > {largest} then new = new - {amount} end")
                : Invariant(
                    $"if new < 0 then new = 0 elseif new > {largest} then new = {largest} end"
                );
            if (type.IsSigned)
            {
                yield return $"new = {FlipSign("new", type)}";
            }
        }

        yield return Invariant($"{Name} = {Name} + (new - old) * {UnitOf(type, operation.Offset)}");
    }

    private static long SizeOf(BitfieldType type) => 1L << type.Width;

    // Turns two's complement into a count from the minimum, and back.
    private static string FlipSign(string bits, BitfieldType type) =>
        type.IsSigned ? Invariant($"({bits} + {SizeOf(type) / 2}) % {SizeOf(type)}") : bits;

    /// <summary>What the field's lowest bit is worth in the word.</summary>
    private long UnitOf(BitfieldType type, long offset) =>
        1L << (int)((Bytes.End * 8) - offset - type.Width);

    private string Bits(BitfieldType type, long offset)
    {
        var unit = UnitOf(type, offset);
        var fromTop =
            offset == Bytes.Start * 8 ? Name : Invariant($"{Name} % {unit * SizeOf(type)}");
        return unit == 1 ? fromTop : Invariant($"({fromTop} - {Name} % {unit}) / {unit}");
    }
}
