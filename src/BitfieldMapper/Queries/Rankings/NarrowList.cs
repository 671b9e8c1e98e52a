using System.Buffers.Binary;
using System.Runtime.CompilerServices;

namespace BitfieldMapper;

/// <summary>
/// A list of unsigned numbers that gives each only the bytes it needs, and never copies to grow.
/// </summary>
internal sealed class NarrowList(int bits)
{
    private const int BlockShift = 14;
    private const int BlockMask = (1 << BlockShift) - 1;

    private readonly int _width = (bits + 7) / 8;
    private readonly ulong _mask = ulong.MaxValue >> (64 - bits);
    private readonly List<byte[]> _blocks = [];
    private byte[] _last = [];

    public int Count { get; private set; }

    public ulong this[int index]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get =>
            BinaryPrimitives.ReadUInt64LittleEndian(
                _blocks[index >> BlockShift].AsSpan((index & BlockMask) * _width)
            ) & _mask;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Add(ulong number)
    {
        var place = Count++ & BlockMask;
        if (place == 0)
        {
            AddBlock();
        }

        // The whole word is written, and the next number overwrites what this one did not need.
        BinaryPrimitives.WriteUInt64LittleEndian(_last.AsSpan(place * _width), number);
    }

    private void AddBlock()
    {
        // Pinned, so that the collector does not copy it from one generation to the next.
        _last = GC.AllocateUninitializedArray<byte>(
            (_width << BlockShift) + sizeof(ulong),
            pinned: true
        );
        _blocks.Add(_last);
    }
}
