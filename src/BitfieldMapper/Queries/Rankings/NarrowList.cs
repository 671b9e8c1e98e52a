using System.Buffers.Binary;
using System.Runtime.CompilerServices;

namespace BitfieldMapper;

/// <summary>
/// A list of unsigned numbers that gives each only the bytes it needs, and never copies to grow.
/// </summary>
internal sealed class NarrowList(int bits)
{
    private const int BlockShift = 14;
    private const int BlockLength = 1 << BlockShift;
    private const int BlockMask = BlockLength - 1;

    private readonly int _width = (bits + 7) / 8;
    private readonly ulong _mask = ulong.MaxValue >> (64 - bits);
    private readonly List<byte[]> _blocks = [];

    public int Count { get; private set; }

    public ulong this[int index]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get =>
            BinaryPrimitives.ReadUInt64LittleEndian(
                _blocks[index >> BlockShift].AsSpan((index & BlockMask) * _width)
            ) & _mask;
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

    /// <summary>Every number, in order. Each block lasts until the next is asked for.</summary>
    public IEnumerable<ReadOnlyMemory<ulong>> Blocks()
    {
        var numbers = new ulong[Math.Min(Count, BlockLength)];
        foreach (var (i, block) in _blocks.Index())
        {
            var length = Math.Min(Count - (i << BlockShift), BlockLength);
            Unpack(block, numbers.AsSpan(0, length), _width, _mask);
            yield return numbers.AsMemory(0, length);
        }
    }

    // A whole word is written, and the next number overwrites what this one did not need.
    private static void Pack(ReadOnlySpan<ulong> numbers, Span<byte> bytes, int width)
    {
        for (var i = 0; i < numbers.Length; i++)
        {
            BinaryPrimitives.WriteUInt64LittleEndian(
                bytes.Slice(i * width, sizeof(ulong)),
                numbers[i]
            );
        }
    }

    private static void Unpack(ReadOnlySpan<byte> bytes, Span<ulong> numbers, int width, ulong mask)
    {
        for (var i = 0; i < numbers.Length; i++)
        {
            numbers[i] =
                BinaryPrimitives.ReadUInt64LittleEndian(bytes.Slice(i * width, sizeof(ulong)))
                & mask;
        }
    }

    // Pinned, so that the collector does not copy it from one generation to the next.
    private void AddBlock() =>
        _blocks.Add(
            GC.AllocateUninitializedArray<byte>(
                (_width << BlockShift) + sizeof(ulong),
                pinned: true
            )
        );
}
