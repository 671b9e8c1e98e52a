namespace BitfieldMapper;

/// <summary>
/// A saturating increment of an unsigned field that is too wide for one <see cref="ShapeWord"/>, as a high and a low
/// half that meet between two bytes. Every write of a record with a source has two, for its revision.
/// </summary>
internal readonly record struct SplitIncrement(Operation High, Operation Low)
{
    /// <summary>Null for any other operation.</summary>
    public static SplitIncrement? Of(in Operation operation)
    {
        if (
            operation is not { Kind: OperationKind.Increment, Overflow: Overflow.Saturate, Type.IsSigned: false }
            || operation.Bytes.Length <= ShapeWord.MaxBytes
        )
        {
            return null;
        }

        var middle = (operation.EndByte - 4) * 8;
        var highBits = (int)(middle - operation.Offset);
        var lowBits = operation.Type.Width - highBits;
        return new(
            Operation.Increment(
                new(signed: false, highBits),
                operation.Offset,
                operation.Value >> lowBits,
                Overflow.Saturate
            ),
            Operation.Increment(
                new(signed: false, lowBits),
                middle,
                operation.Value & ((1L << lowBits) - 1),
                Overflow.Saturate
            )
        );
    }

    public void Write(LuaWriter lua, ShapeWord highWord, ShapeWord lowWord, string highAmount, string lowAmount)
    {
        var (highMax, lowMax) = (High.Type.MaxValue, Low.Type.MaxValue);
        lua.Line(
            $"local oldHigh, oldLow = {highWord.Value(High.Type, High.Offset)}, {lowWord.Value(Low.Type, Low.Offset)}"
        );
        lua.Line($"local high, low = oldHigh + {highAmount}, oldLow + {lowAmount}");
        lua.Line($"if low > {lowMax} then high, low = high + 1, low - {lowMax + 1} end");
        lua.Line($"if high < 0 then high, low = 0, 0 elseif high > {highMax} then high, low = {highMax}, {lowMax} end");
        highWord.WriteChange(lua, High, "high - oldHigh");
        lowWord.WriteChange(lua, Low, "low - oldLow");
    }
}
