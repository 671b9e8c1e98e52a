namespace BitfieldMapper;

/// <summary>Whole bytes that a shape's script holds as one Lua number, and the arithmetic of its fields.</summary>
/// <param name="Name">The Lua variable.</param>
/// <param name="Bytes">Where it lies in its target's range.</param>
internal sealed record ShapeWord(string Name, ByteRange Bytes)
{
    /// <summary>With room to add, this much fits a double's 53 bits.</summary>
    public const int MaxBytes = 6;

    // A 32-bit server unpacks at most four bytes at once, so a longer word has its top bytes apart.
    private bool HasTop => Bytes.Length > 4;

    public string Format => HasTop ? $"I{Bytes.Length - 4}I4" : $"I{Bytes.Length}";

    public string Unpacked => HasTop ? $"{Name}Top, {Name}" : Name;

    public string Packed => HasTop ? $"({Name} - {Name} % 4294967296) / 4294967296, {Name} % 4294967296" : Name;

    public void WriteJoining(LuaWriter lua)
    {
        if (HasTop)
        {
            lua.Line($"{Name} = {Name}Top * 4294967296 + {Name}");
        }
    }

    /// <summary>A field's value, counted from its type's minimum.</summary>
    public string Value(BitfieldType type, long offset) => FlipSign(Bits(type, offset), type);

    public void WriteOperation(LuaWriter lua, Operation operation, string amount)
    {
        var type = operation.Type;
        lua.Line($"local old = {Bits(type, operation.Offset)}");
        if (operation.Kind == OperationKind.Set)
        {
            lua.Line($"local new = {amount}");
        }
        else if (operation.Overflow == Overflow.Wrap)
        {
            lua.Line($"local new = (old + {amount}) % {SizeOf(type)}");
        }
        else
        {
            WriteLimitedIncrement(lua, operation, amount);
        }

        WriteChange(lua, operation, "new - old");
    }

    /// <summary>Adds a difference to an operation's field.</summary>
    public void WriteChange(LuaWriter lua, Operation operation, string difference)
    {
        var unit = UnitOf(operation.Type, operation.Offset);
        lua.Line(unit == 1 ? $"{Name} = {Name} + {difference}" : $"{Name} = {Name} + ({difference}) * {unit}");
    }

    private static void WriteLimitedIncrement(LuaWriter lua, Operation operation, string amount)
    {
        var type = operation.Type;
        var largest = SizeOf(type) - 1;
        lua.Line($"local new = {FlipSign("old", type)} + {amount}");
        lua.Line(
            operation.CanFail
                ? $"if new < 0 or new > {largest} then new = new - {amount} end"
                : $"if new < 0 then new = 0 elseif new > {largest} then new = {largest} end"
        );
        if (type.IsSigned)
        {
            lua.Line($"new = {FlipSign("new", type)}");
        }
    }

    private static long SizeOf(BitfieldType type) => 1L << type.Width;

    // Turns two's complement into a count from the minimum, and back.
    private static string FlipSign(string bits, BitfieldType type) =>
        type.IsSigned ? $"({bits} + {SizeOf(type) / 2}) % {SizeOf(type)}" : bits;

    /// <summary>What the field's lowest bit is worth in the word.</summary>
    private long UnitOf(BitfieldType type, long offset) => 1L << (int)((Bytes.End * 8) - offset - type.Width);

    private string Bits(BitfieldType type, long offset)
    {
        var unit = UnitOf(type, offset);
        var fromTop = offset == Bytes.Start * 8 ? Name : $"{Name} % {unit * SizeOf(type)}";
        return unit == 1 ? fromTop : $"({fromTop} - {Name} % {unit}) / {unit}";
    }
}
