using System.Buffers.Binary;
using System.Runtime.CompilerServices;

namespace BitfieldMapper;

/// <summary>A list of unsigned numbers that gives each only the bytes it needs, and never copies to grow.</summary>
internal sealed class NarrowList(int bits)
{
    public const int BlockLength = 1 << BlockShift;

    private const int BlockShift = 14;
    private const int BlockMask = BlockLength - 1;

    private readonly int _width = (bits + 7) / 8;
    private readonly ulong _mask = ulong.MaxValue >> (64 - bits);
    private readonly List<byte[]> _blocks = [];

    public int Count { get; private set; }

    public ulong this[int index]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get =>
            BinaryPrimitives.ReadUInt64LittleEndian(_blocks[index >> BlockShift].AsSpan((index & BlockMask) * _width))
            & _mask;
    }

    public void Add(ReadOnlySpan<ulong> numbers)
    {
        while (!numbers.IsEmpty)
        {
            var used = Count & BlockMask;
            if (used == 0)
            {
                AddBlock();
            }

            var length = Math.Min(numbers.Length, BlockLength - used);
            Pack(numbers[..length], _blocks[^1].AsSpan(used * _width), _width);
            Count += length;
            numbers = numbers[length..];
        }
    }

    /// <summary>Shifts each key left, and puts the top bits of a number in the room.</summary>
    /// <param name="keys">One for each number. The numbers must lie in one block.</param>
    /// <param name="start">The index of the first number.</param>
    /// <param name="least">Is first taken from each number.</param>
    /// <param name="dropped">How many low bits of the rest are left out.</param>
    /// <param name="kept">How many bits that leaves.</param>
    public void AppendTo(Span<ulong> keys, int start, ulong least, int dropped, int kept)
    {
        var (width, mask) = (_width, _mask);
        var bytes = _blocks[start >> BlockShift].AsSpan((start & BlockMask) * width);
        for (var i = 0; i < keys.Length; i++)
        {
            var word = BinaryPrimitives.ReadUInt64LittleEndian(bytes.Slice(i * width, sizeof(ulong)));
            keys[i] = (keys[i] << kept) | (((word & mask) - least) >> dropped);
        }
    }

    // A whole word is written, and the next number overwrites what this one did not need.
    private static void Pack(ReadOnlySpan<ulong> numbers, Span<byte> bytes, int width)
    {
        for (var i = 0; i < numbers.Length; i++)
        {
            BinaryPrimitives.WriteUInt64LittleEndian(bytes.Slice(i * width, sizeof(ulong)), numbers[i]);
        }
    }

    // Pinned, so that the collector does not copy it from one generation to the next.
    private void AddBlock() =>
        _blocks.Add(GC.AllocateUninitializedArray<byte>((_width << BlockShift) + sizeof(ulong), pinned: true));
}
