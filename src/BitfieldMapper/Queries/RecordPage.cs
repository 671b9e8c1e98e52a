using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace BitfieldMapper;

/// <summary>The records of one key: a page of packed ones, or one with a key of its own.</summary>
internal readonly ref struct RecordPage
{
    private readonly RecordId _name;
    private readonly long _firstId;
    private readonly bool _isPacked;

    public RecordPage(Placement placement, RecordId name, ReadOnlySpan<byte> value)
    {
        _name = name;
        Size = placement.Layout.Size;
        Length = 1;
        if (placement is PackedPlacement packed)
        {
            _isPacked = true;
            _firstId = (long)name * packed.RecordsPerKey;
            Length = Math.Min(packed.RecordsOn((long)name), (value.Length + Size - 1) / Size);
        }

        Bytes = value.Length < Length * Size ? BitPacking.Resize(value.ToArray(), Length * Size) : value;
    }

    /// <summary>At least the bytes of <see cref="Length"/> records.</summary>
    public ReadOnlySpan<byte> Bytes { get; }

    public int Size { get; }

    public int Length { get; }

    public RecordId IdOf(int index) => _isPacked ? _firstId + index : _name;

    public ReadOnlySpan<byte> RecordIn(int index) => Bytes.Slice(index * Size, Size);

    /// <summary>A packed record of all zeros counts as none.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Holds(int index)
    {
        var record = RecordIn(index);
        var startsFilled = record.Length >= sizeof(long) ? MemoryMarshal.Read<long>(record) != 0 : record[0] != 0;
        return startsFilled || !_isPacked || !PackedPlacement.IsEmpty(record);
    }

    public int CountRecords()
    {
        var count = 0;
        for (var index = 0; index < Length; index++)
        {
            count += Holds(index) ? 1 : 0;
        }

        return count;
    }
}
