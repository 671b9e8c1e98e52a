namespace BitfieldMapper.Tests;

/// <summary>The vector code against one bit at a time, at every length around a vector and a block.</summary>
public class BitmapTests
{
    [Fact]
    public void Count_and_search_match_a_loop_over_the_bits()
    {
        var random = new Random(15);
        for (var length = 1; length < 140; length++)
        {
            var bytes = random.Bytes(length);
            bool[] bits = [.. bytes.SelectMany(value => $"{value:b8}").Select(digit => digit == '1')];
            var local = new BitString(bytes);
            var from = random.Next(bits.Length);

            Assert.Equal(bits.Count(bit => bit), local.Count());
            Assert.Equal(bits, bits.Select((_, offset) => local.GetBit(offset)));
            Assert.Equal(Array.IndexOf(bits, true, from), local.Position(true, BitRange.Bits(from, -1)));
            Assert.Equal((-1, -1), (Bitmap.Find(bytes, true, bits.Length), Bitmap.Find(bytes, false, bits.Length)));
        }
    }

    [Theory]
    [InlineData(-1, -1, 4)]
    [InlineData(-9, -10, 0)]
    [InlineData(-10, -9, 3)]
    [InlineData(1, -1, 7)]
    public void Two_negative_ends_are_compared_before_they_are_clamped(long start, long end, long count) =>
        Assert.Equal(count, new BitString("bar"u8).Count(BitRange.Bytes(start, end)));

    [Fact]
    public void Combine_matches_a_loop_over_the_bytes()
    {
        var random = new Random(16);
        foreach (var length in Enumerable.Range(0, 140).Concat([16_383, 16_384, 16_385, 40_000]))
        {
            var a = random.Bytes(length);
            var b = random.Bytes(random.Next(length + 1));
            Assert.Equal(Loop((x, y) => x & y), BitString.Combine(BitOperator.And, new(b), new(a)).ToArray());
            Assert.Equal(Loop((x, y) => x | y), BitString.Combine(BitOperator.Or, new(a), new(b)).ToArray());
            Assert.Equal(Loop((x, y) => x ^ y), BitString.Combine(BitOperator.Xor, new(a), new(b)).ToArray());
            Assert.Equal(Loop((x, _) => ~x), BitString.Combine(BitOperator.Not, new BitString(a)).ToArray());

            byte[] Loop(Func<int, int, int> combine) =>
                [.. a.Select((value, i) => (byte)combine(value, b.ElementAtOrDefault(i)))];
        }
    }

    [Fact]
    public void A_program_feeds_earlier_results_into_later_steps()
    {
        BitProgram program = [(BitOperator.And, [0, 1]), (BitOperator.Xor, [0, ~0, 2])];
        Assert.Equal(
            [0b0100],
            program.Run([
                [0b1100],
                [0b1010],
                null,
            ])
        );
        Assert.Equal(
            [7],
            new BitProgram().Run([
                [7],
            ])
        );
        Assert.Empty(new BitProgram().Run([null]));
    }

    [Fact]
    public void Setting_a_bit_grows_the_string_and_returns_the_old_one()
    {
        var bits = new BitString();
        Assert.Equal((false, true, 2), (bits.SetBit(9, true), bits.SetBit(9, false), bits.Length));
    }
}
