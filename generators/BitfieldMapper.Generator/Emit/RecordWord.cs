namespace BitfieldMapper.Generator;

/// <summary>Eight, four, two or one bytes of a record, which the codec loads or stores at once.</summary>
internal sealed record RecordWord(int Start, int Length)
{
    private const string Primitives = "global::System.Buffers.Binary.BinaryPrimitives";

    public string Name => $"word{Start}";

    private long FirstBit => Start * 8L;

    private long EndBit => FirstBit + (Length * 8);

    /// <summary>The words that hold single values. Arrays go through the library.</summary>
    public static List<RecordWord> Split(RecordModel record)
    {
        var words = new List<RecordWord>();
        for (var start = 0; start < record.Size; start += words[words.Count - 1].Length)
        {
            words.Add(new(start, (record.Size - start) switch { >= 8 => 8, >= 4 => 4, >= 2 => 2, _ => 1 }));
        }

        return words.FindAll(word => record.Fields.Any(word.Holds));
    }

    public bool Holds(FieldModel field) => !field.IsArray && field.Bits.Offset < EndBit && FirstBit < field.Bits.End;

    public string Load(string source) => Length == 1 ? $"{source}[{Start}]" : $"{Primitives}.ReadUInt{Length * 8}BigEndian({source}.Slice({Start}, {Length}))";

    /// <summary>The text before and after a ulong in the statement that stores it.</summary>
    public (string Before, string After) Store(string destination)
    {
        var call = $"{Primitives}.WriteUInt{Length * 8}BigEndian({destination}.Slice({Start}, {Length}),";
        return Length switch
        {
            8 => (call, ");"),
            4 => ($"{call} (uint)(", "));"),
            2 => ($"{call} (ushort)(", "));"),
            _ => ($"{destination}[{Start}] = (byte)(", ");"),
        };
    }

    /// <summary>Moves a field's bits to where they lie in this word.</summary>
    public string Place(string value, BitSpan bits) => Shift(value, EndBit - bits.End);

    /// <summary>Moves this word's bits to where they lie in the field.</summary>
    public string Extract(BitSpan bits) => Shift(Name, bits.End - EndBit);

    private static string Shift(string value, long left) => left == 0 ? value : left > 0 ? $"{value} << {left}" : $"{value} >> {-left}";
}
