namespace BitfieldMapper.Tests;

public class FoldingTests
{
    [Theory]
    [InlineData("INCRBY u8 0 200 INCRBY u8 8 1 INCRBY u8 0 100", "INCRBY u8 0 300 INCRBY u8 8 1")]
    [InlineData("INCRBY i64 0 9223372036854775807 INCRBY i64 0 2", "INCRBY i64 0 -9223372036854775807")]
    [InlineData("INCRBY u8 0 1 GET u8 0 SET u8 0 250 OVERFLOW SAT INCRBY u8 0 9", "SET u8 0 255")]
    [InlineData("OVERFLOW SAT INCRBY u8 0 1 INCRBY u8 0 2", "OVERFLOW SAT INCRBY u8 0 3")]
    [InlineData(
        "OVERFLOW SAT INCRBY u8 0 10 INCRBY u8 0 -30 INCRBY u8 0 5",
        "OVERFLOW SAT INCRBY u8 0 -20 INCRBY u8 0 30 INCRBY u8 0 -25"
    )]
    [InlineData("OVERFLOW SAT INCRBY u8 0 255 INCRBY u8 0 -5", "SET u8 0 250")]
    [InlineData("OVERFLOW FAIL INCRBY u8 0 1 INCRBY u8 0 1", "OVERFLOW FAIL INCRBY u8 0 1 INCRBY u8 0 1")]
    [InlineData("INCRBY u8 0 1 INCRBY u4 4 1 INCRBY u8 0 1 INCRBY u8 0 1", "INCRBY u8 0 1 INCRBY u4 4 1 INCRBY u8 0 2")]
    [InlineData(
        "INCRBY u8 56 1 INCRBY u8 64 1 INCRBY u8 0 1 INCRBY u8 56 1",
        "INCRBY u8 56 2 INCRBY u8 64 1 INCRBY u8 0 1"
    )]
    [InlineData(
        "INCRBY u8 60 1 INCRBY u8 68 1 INCRBY u8 52 1 INCRBY u8 60 1",
        "INCRBY u8 60 2 INCRBY u8 68 1 INCRBY u8 52 1"
    )]
    public void Writes_fold_into_the_fewest(string text, string folded) =>
        Assert.Equal(folded, Fold(BitfieldCommand.Parse(text)).ToString());

    [Fact]
    public void Folded_writes_leave_the_same_bytes_from_any_start()
    {
        var random = new Random(6);
        for (var round = 0; round < 30_000; round++)
        {
            var fields = Enumerable
                .Range(0, random.Next(1, 4))
                .Select(_ => (Type: random.Pick(random.Type(), "i64", "u63", "u3", "i2"), Offset: random.Next(140)))
                .ToArray();
            var command = new BitfieldCommand();
            var usual = random.Policy();
            for (var count = random.Next(1, 12); count > 0; count--)
            {
                var (type, offset) = random.Pick(fields);
                var value = random.Value(type) >> random.Pick(0, 1, 2, 70 - type.Width);
                var policy = random.Next(8) == 0 ? random.Policy() : usual;
                _ =
                    random.Next(12) == 0
                        ? command.Set(type, offset, value, policy)
                        : command.Increment(type, offset, value, policy);
            }

            var start = new BitString(random.Bytes(random.Next(20)));
            start.Execute(new BitfieldCommand().Set(fields[0].Type, fields[0].Offset, random.Fitting(fields[0].Type)));
            var oneByOne = new BitString(start.ToArray());
            var folded = new BitString(start.ToArray());
            oneByOne.Execute(command);
            folded.Execute(Fold(command));
            Assert.True(oneByOne.ToArray().SequenceEqual(folded.ToArray()), command.ToString());
        }
    }

    [Fact]
    public void A_snapshot_joins_near_ranges_and_finds_each_again()
    {
        var ranges = Snapshot.Cover([new(100, 2), new(10, 1), new(0, 2), new(20, 4), new(21, 1)]);
        var snapshot = new Snapshot(ranges, Enumerable.Range(0, 17).Select(i => (byte)i).ToArray());

        Assert.Equal([new(0, 11), new(20, 4), new(100, 2)], ranges);
        Assert.Equal(
            [10, 11, 12, 16],
            new long[] { 10, 20, 21, 101 }.Select(start => snapshot.Execute(Operation.Get("u8", start * 8)))
        );
    }

    private static BitfieldCommand Fold(BitfieldCommand command)
    {
        var writes = new FoldedWrites();
        foreach (var operation in command.Operations.ToArray().Where(operation => operation.Writes))
        {
            writes.Add(operation);
        }

        return new(writes.ToArray());
    }
}
