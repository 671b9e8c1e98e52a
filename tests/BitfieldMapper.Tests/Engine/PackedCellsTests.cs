using System.Numerics;

namespace BitfieldMapper.Tests;

public class PackedCellsTests
{
    [Fact]
    public void Cells_of_every_type_at_every_alignment_read_as_their_bits_spell()
    {
        var random = new Random(1);
        for (var code = 1; code <= 127; code++)
        {
            var type = new BitfieldType(signed: code > 63, code > 63 ? code - 63 : code);
            foreach (var offset in (int[])[0, 1, 7, 8, 13, 24])
            {
                // The last cells of a short value are zeros.
                var count = random.Next(1, 70);
                var bytes = random.Bytes(Math.Max(0, ((offset + (count * type.Width) + 7) / 8) - random.Pick(0, 0, 3)));
                AssertReads<byte>(bytes, offset, type, count);
                AssertReads<short>(bytes, offset, type, count);
                AssertReads<int>(bytes, offset, type, count);
                AssertReads<long>(bytes, offset, type, count);
            }
        }
    }

    private static void AssertReads<T>(byte[] bytes, int offset, BitfieldType type, int count)
        where T : unmanaged, IBinaryInteger<T>
    {
        var bits = string.Concat(bytes.Select(next => $"{next:b8}")).PadRight(offset + (count * type.Width), '0');
        var expected = Enumerable
            .Range(0, count)
            .Select(i => bits.Substring(offset + (i * type.Width), type.Width))
            .Select(cell => Convert.ToInt64(cell.PadLeft(64, type.IsSigned ? cell[0] : '0'), fromBase: 2));
        var cells = new T[count];

        PackedCells.Read(bytes, offset, type, cells.AsSpan());

        Assert.Equal(expected.Select(T.CreateTruncating), cells);
    }
}
