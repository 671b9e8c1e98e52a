using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace BitfieldMapper;

/// <summary>
/// The slots of one key: a page of packed records, or one record with a key of its own.
/// </summary>
internal readonly struct RecordPage
{
    private readonly RecordId _name;
    private readonly long _firstId;
    private readonly bool _isPacked;

    public RecordPage(Placement placement, RecordId name, byte[] value)
    {
        _name = name;
        Size = placement.Layout.Size;
        Slots = 1;
        if (placement is PackedPlacement packed)
        {
            _isPacked = true;
            _firstId = (long)name * packed.RecordsPerKey;
            Slots = Math.Min(packed.RecordsOn((long)name), (value.Length + Size - 1) / Size);
        }

        Bytes = value.Length < Slots * Size ? BitPacking.Resize(value, Slots * Size) : value;
    }

    /// <summary>At least every slot's bytes.</summary>
    public byte[] Bytes { get; }

    public int Size { get; }

    public int Slots { get; }

    public RecordId IdOf(int slot) => _isPacked ? _firstId + slot : _name;

    public ReadOnlySpan<byte> RecordIn(int slot) => Bytes.AsSpan(slot * Size, Size);

    /// <summary>A packed slot of all zeros holds no record.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Holds(int slot)
    {
        var record = RecordIn(slot);
        var startsFilled =
            record.Length >= sizeof(long) ? MemoryMarshal.Read<long>(record) != 0 : record[0] != 0;
        return startsFilled || !_isPacked || !PackedPlacement.IsEmpty(record);
    }

    public int CountRecords()
    {
        var count = 0;
        for (var slot = 0; slot < Slots; slot++)
        {
            count += Holds(slot) ? 1 : 0;
        }

        return count;
    }
}
