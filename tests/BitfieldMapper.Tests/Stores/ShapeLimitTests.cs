namespace BitfieldMapper.Tests;

/// <summary>Lua compiles no function with more than 200 variables or 250 registers.</summary>
public class ShapeLimitTests
{
    private static readonly TimeSpan Hour = TimeSpan.FromHours(1);

    public static MatrixTheoryData<int, string, string> Kinds =>
        new([1, 4, 16], ["u40", "u56"], ["writes", "checks", "audits", "no bytes"]);

    [Theory]
    [MemberData(nameof(Kinds))]
    public async Task The_largest_shapes_compile_and_run(int targets, string type, string kind)
    {
        var redis = (await TestStore.OpenAsync(StoreKind.Redis)).Store;
        var memory = new InMemoryBitfieldStore(options: new() { KeyPrefix = redis.KeyPrefix });
        var shaped = Enumerable.Range(1, 70).Where(fields => HasShape(PlanOf(fields, "0")));

        // A field that makes the record too long for a narrow script can make its plan fit again.
        var counts = shaped.ToList();
        foreach (
            var fields in counts
                .Where(count => !counts.Contains(count + 1))
                .SelectMany(last => new[] { last, last + 1 })
                .Append(1)
        )
        {
            // A shape gets its script when it comes again.
            for (var run = 0; run < 3; run++)
            {
                var plan = PlanOf(fields, $"{run}");
                var expected = await memory.Backend.RunAsync(plan, default);
                var outcome = await redis.Backend.RunAsync(plan, default);
                Assert.True(outcome.Applied);
                Assert.Equal(expected.Found.ToArray(), outcome.Found.ToArray());
            }

            Assert.Equal(
                await memory.ReadAsync($"{fields}:{targets - 1}"),
                await redis.ReadAsync($"{fields}:{targets - 1}")
            );
        }

        Plan PlanOf(int fields, string token)
        {
            var change = ChangeOf(kind, type, fields, journal: $"{redis.KeyPrefix}journal");
            var keys = Enumerable.Range(0, targets).Select(i => new StoreKey($"{redis.KeyPrefix}{fields}:{i}"));
            return new([.. keys.Select(key => new Target(key, 8, change))], new(token, new byte[8], Hour, Time: 1));
        }
    }

    [Theory]
    [InlineData(1, 50, false)]
    [InlineData(1, 25, true)]
    [InlineData(5, 3, true)]
    [InlineData(16, 1, false)]
    [InlineData(16, 1, true)]
    public void Many_guards_and_many_records_still_get_a_script(int records, int guards, bool areElements)
    {
        var change = new Change
        {
            Length = 200,
            HasVariableOffsets = areElements,
            Checks = [.. Enumerable.Range(0, guards).Select(i => new Check("u32", i * 32, new(1, uint.MaxValue)))],
            Operations = [Operation.Increment("u32", 0, -1, Overflow.Wrap)],
        };
        var targets = Enumerable.Range(0, records).Select(i => new Target(new($"{i}"), 0, change));

        Assert.True(HasShape(new([.. targets])));
    }

    private static bool HasShape(Plan plan) => ShapeIdentity.HasShape(plan) && Shape.Of(plan) is not null;

    // A field of five bytes with a gap before it takes the most of both. A wide field takes the
    // most arguments, where the policy changes each time.
    private static Change ChangeOf(string kind, string type, int count, string journal)
    {
        Operation[] writes =
        [
            .. Enumerable
                .Range(0, count)
                .Select(i =>
                    Operation.Increment(type, (i * 64) + 8, i + 1, i % 2 == 0 ? Overflow.Saturate : Overflow.Wrap)
                ),
        ];
        var values = writes.Select(write => new AuditedValue(
            JournalRow.Label("F", null),
            Operation.Get(type, write.Offset)
        ));
        return new()
        {
            Length = kind == "no bytes" ? 0 : count * 8,
            Checks = kind is "checks" or "no bytes"
                ? [.. writes.Select(write => new Check(type, write.Offset, new(0, 999)))]
                : [],
            Operations = kind is "checks" ? writes[..1] : writes,
            Audit = kind == "audits" ? new(journal, JournalRow.Subject("R", "*", "1", null), [.. values]) : null,
            Expiry = Expiry.After(Hour),
        };
    }
}
