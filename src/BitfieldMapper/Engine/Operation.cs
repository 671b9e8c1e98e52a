using System.Runtime.InteropServices;

namespace BitfieldMapper;

internal enum OperationKind : byte
{
    Get,
    Set,
    Increment,
}

/// <summary>One checked BITFIELD subcommand. <see cref="Offset"/> is always in bits; <see cref="IsIndexed"/> only picks its spelling.</summary>
[StructLayout(LayoutKind.Auto)]
internal readonly record struct Operation(OperationKind Kind, BitfieldType Type, long Offset, long Value, Overflow Overflow, bool IsIndexed = false)
{
    public bool Writes => Kind != OperationKind.Get;

    public bool CanFail => Overflow == Overflow.Fail;

    /// <summary>The length of the shortest string that holds the field.</summary>
    public long EndByte => (Offset + Type.Width + 7) >> 3;

    public ByteRange Bytes => new(Offset >> 3, (int)(EndByte - (Offset >> 3)));

    public static Operation Get(BitfieldType type, long offset) => new(OperationKind.Get, type, offset, 0, Overflow.Wrap);

    public static Operation Set(BitfieldType type, long offset, long value, Overflow overflow = Overflow.Wrap) =>
        new(OperationKind.Set, type, offset, value, Checked(overflow));

    public static Operation Increment(BitfieldType type, long offset, long by, Overflow overflow) =>
        new(OperationKind.Increment, type, offset, by, Checked(overflow));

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
        (uint)overflow <= (uint)Overflow.Fail
            ? overflow
            : throw new ArgumentOutOfRangeException(nameof(overflow), overflow, "The overflow policy must be Wrap, Saturate or Fail.");

    public Operation MovedBy(long bytes) => bytes == 0 ? this : this with { Offset = Offset + (bytes * 8), IsIndexed = false };

    /// <summary>The value that the write stores over <paramref name="old"/>, or null where it is refused.</summary>
    public long? ResultFrom(long old) =>
        Kind == OperationKind.Set ? Arithmetic.Assign(Type, Value, Overflow) : Arithmetic.Add(Type, old, Value, Overflow);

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
}
