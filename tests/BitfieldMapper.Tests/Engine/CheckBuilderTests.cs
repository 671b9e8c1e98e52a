namespace BitfieldMapper.Tests;

public class CheckBuilderTests
{
    [Fact]
    public void A_guard_admits_exactly_the_values_that_no_step_refuses()
    {
        var random = new Random(3);
        for (var round = 0; round < 20_000; round++)
        {
            var type = random.Pick<BitfieldType>("u1", "i1", "u3", "i4", "u5");
            var steps = Enumerable
                .Range(0, random.Next(1, 7))
                .Select(_ =>
                    random.Next(8) switch
                    {
                        0 => new Instruction(Operation.Set(type, 2, random.Fitting(type))),
                        1 or 2 => new Instruction(Operation.Get(type, 2), new(random.Next(-9, 9), random.Next(0, 33))),
                        _ => new Instruction(
                            Operation.Increment(
                                type,
                                2,
                                random.Next(3) == 0 ? random.Value(type) : random.Next(-9, 10),
                                random.Policy()
                            )
                        ),
                    }
                )
                .ToArray();

            var guard = CheckBuilder.For(steps);
            var refusesAny = false;
            for (var value = type.MinValue; value <= type.MaxValue; value++)
            {
                var bytes = new byte[1];
                BitPacking.Write(bytes, 2, type, value);
                var admitted = Check.AllPass(guard, bytes);
                Assert.Equal(steps.All(step => step.TryExecute(bytes)), admitted);
                refusesAny |= !admitted;
            }

            Assert.Equal(refusesAny, guard.Length > 0);
        }
    }
}
