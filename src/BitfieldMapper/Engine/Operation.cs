namespace BitfieldMapper;

internal enum OperationKind : byte
{
    Get,
    Set,
    Increment,
}

/// <summary>One checked BITFIELD subcommand.</summary>
internal readonly struct Operation
{
    private const int OverflowBits = 12;
    private const int IndexedFlag = 16;

    // The small members share a word, so that the struct fits three registers. Batches copy it by
    // the million.
    private readonly long _shape;

    public Operation(
        OperationKind kind,
        BitfieldType type,
        long offset,
        long value,
        Overflow overflow,
        bool isIndexed = false
    )
        : this((int)kind | ((int)overflow << 2) | (isIndexed ? IndexedFlag : 0) | (type.Code << 8), offset, value) { }

    private Operation(long shape, long offset, long value)
    {
        _shape = shape;
        Offset = offset;
        Value = value;
    }

    public OperationKind Kind => (OperationKind)(_shape & 3);

    public Overflow Overflow => (Overflow)((_shape >> 2) & 3);

    /// <summary>Whether the offset is spelled <c>#n</c>.</summary>
    public bool IsIndexed => (_shape & IndexedFlag) != 0;

    public BitfieldType Type => new((int)(_shape >> 8));

    /// <summary>In bits, however it is spelled.</summary>
    public long Offset { get; }

    public long Value { get; init; }

    public bool IsWrappingIncrement => (_shape & 15) == (int)OperationKind.Increment;

    public bool Writes => Kind != OperationKind.Get;

    /// <summary>The same write once a check has ruled out its failure. It then folds like any other.</summary>
    public Operation Unfailing => CanFail ? new(_shape & ~OverflowBits, Offset, Value) : this;

    public bool CanFail => Overflow == Overflow.Fail;

    /// <summary>The length of the shortest string that holds the field.</summary>
    public long EndByte => (Offset + Type.Width + 7) >> 3;

    public ByteRange Bytes => ByteRange.OfBits(Offset, Type.Width);

    public static Operation Get(BitfieldType type, long offset) =>
        new(OperationKind.Get, type, offset, 0, Overflow.Wrap);

    public static Operation Set(BitfieldType type, long offset, long value) =>
        new(OperationKind.Set, type, offset, value, Overflow.Wrap);

    public static Operation Increment(BitfieldType type, long offset, long by, Overflow overflow) =>
        new(OperationKind.Increment, type, offset, by, Checked(overflow));

    public static Operation GetBit(long offset) =>
        Get(BitfieldType.Bit, ((BitfieldOffset)offset).Resolve(BitfieldType.Bit));

    public static Operation SetBit(long offset, bool value) =>
        Set(BitfieldType.Bit, GetBit(offset).Offset, value ? 1 : 0);

    /// <summary>The length to which Redis grows the key: zero where nothing writes.</summary>
    public static long WrittenLength(ReadOnlySpan<Operation> operations)
    {
        long length = 0;
        foreach (ref readonly var operation in operations)
        {
            length = operation.Writes ? Math.Max(length, operation.EndByte) : length;
        }

        return length;
    }

    public static Overflow Checked(Overflow overflow) =>
        (uint)overflow <= (uint)Overflow.Fail ? overflow : throw NotAPolicy(overflow);

    public Operation MovedBy(long bytes) => bytes == 0 ? this : new(_shape & ~IndexedFlag, Offset + (bytes * 8), Value);

    /// <summary>
    /// The value that the write stores over <paramref name="old"/>, or null where it is refused.
    /// </summary>
    public long? ResultFrom(long old) =>
        Kind == OperationKind.Set
            ? Arithmetic.Assign(Type, Value, Overflow)
            : Arithmetic.Add(Type, old, Value, Overflow);

    /// <summary>Runs against bytes that are already long enough for a write, and returns Redis's reply.</summary>
    public long? Execute(Span<byte> bytes)
    {
        var old = BitPacking.Read(bytes, Offset, Type);
        if (!Writes)
        {
            return old;
        }

        if (ResultFrom(old) is not { } stored)
        {
            return null;
        }

        BitPacking.Write(bytes, Offset, Type, stored);
        return Kind == OperationKind.Set ? old : stored;
    }

    private static ArgumentOutOfRangeException NotAPolicy(Overflow overflow) =>
        new(nameof(overflow), overflow, "The overflow policy must be Wrap, Saturate or Fail.");
}
