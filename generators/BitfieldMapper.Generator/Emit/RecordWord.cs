namespace BitfieldMapper.Generator;

/// <summary>Eight, four, two or one bytes of a record, which the codec loads or stores at once.</summary>
internal sealed record RecordWord(int Start, int Length)
{
    private const string Primitives = "global::System.Buffers.Binary.BinaryPrimitives";

    public string Name => $"word{Start}";

    private string Keyword =>
        Length switch
        {
            8 => "ulong",
            4 => "uint",
            _ => "ushort",
        };

    private long FirstBit => Start * 8L;

    private long EndBit => FirstBit + (Length * 8);

    /// <summary>The words that hold the inline fields.</summary>
    public static List<RecordWord> Split(RecordModel record)
    {
        // A field that is a whole word already needs no shifting, so the other words stop short of
        // it.
        var whole = record
            .Fields.Where(field =>
                field.IsInline && field.Bits.Offset % 8 == 0 && field.Bits.Width is 8 or 16 or 32 or 64
            )
            .ToDictionary(field => (int)(field.Bits.Offset / 8), field => field.Bits.Width / 8);
        var words = new List<RecordWord>();
        var start = 0;
        while (start < record.Size)
        {
            var room = Enumerable.Range(start, 8).TakeWhile(at => at < record.Size && !whole.ContainsKey(at)).Count();
            var length = room switch
            {
                0 => whole[start],
                8 => 8,
                >= 4 => 4,
                >= 2 => 2,
                _ => 1,
            };
            words.Add(new(start, length));
            start += length;
        }

        return words.FindAll(word => record.Fields.Any(word.Holds));
    }

    public bool Holds(FieldModel field) => field.IsInline && field.Bits.Offset < EndBit && FirstBit < field.Bits.End;

    public string Load(string source) =>
        Length == 1
            ? $"{source}[{Start}]"
            : $"{Primitives}.ReadUInt{Length * 8}BigEndian({source}.Slice({Start}, {Length}))";

    /// <summary>The text before the value in the statement that stores it.</summary>
    public string StoreStart(string destination) =>
        Length == 1
            ? $"{destination}[{Start}] = (byte)"
            : $"{Primitives}.WriteUInt{Length * 8}BigEndian({destination}.Slice({Start}, {Length}), ({Keyword})";

    /// <summary>The text after that value.</summary>
    public string StoreEnd => Length == 1 ? ";" : ");";

    public bool IsExactly(BitSpan bits) => bits.Offset == FirstBit && bits.End == EndBit;

    /// <summary>Moves a field's bits to where they lie in this word.</summary>
    public string Place(string value, BitSpan bits) => Shift(value, EndBit - bits.End);

    /// <summary>Moves this word's bits to where they lie in the field.</summary>
    public string Extract(BitSpan bits) => Shift(Name, bits.End - EndBit);

    private static string Shift(string value, long left) =>
        left switch
        {
            > 0 => $"{value} << {left}",
            < 0 => $"{value} >> {-left}",
            _ => value,
        };
}
