namespace BitfieldMapper.Tests;

/// <summary>
/// Holds a plan's meaning in C# to plan.lua, to the scripts made for shapes, and to the plain
/// commands.
/// </summary>
public class PlanDifferentialTests
{
    private const int Copies = 3;

    private static readonly TimeSpan Hour = TimeSpan.FromHours(1);

    [Theory]
    [InlineData(0)]
    [InlineData(1)]
    [InlineData(2)]
    public async Task Random_plans_have_the_same_outcome_and_effect_everywhere(int seed)
    {
        var random = new Random(seed);
        var shaped = 0;
        for (var round = 0; round < 4; round++)
        {
            // A store makes only so many scripts.
            var redis = (await TestStore.OpenAsync(StoreKind.Redis)).Store;
            var memory = new InMemoryBitfieldStore(options: new() { KeyPrefix = redis.KeyPrefix });
            for (var number = 0; number < 150; number++)
            {
                var changes = Enumerable
                    .Range(0, random.Pick(1, 1, 2, 3))
                    .Select(_ => RandomTarget(random))
                    .ToList();

                // A shape runs in plan.lua the first time, then in its own script, and at last with
                // others.
                var plans = new Plan[2 + Copies];
                for (var copy = 0; copy < plans.Length; copy++)
                {
                    plans[copy] = new([
                        .. changes.Select(
                            (target, i) =>
                                target with
                                {
                                    Key = target.Key with
                                    {
                                        Name = $"{redis.KeyPrefix}{number}:{copy}:{i}",
                                    },
                                }
                        ),
                    ]);
                    await FillAsync(random, plans[copy], redis, memory);
                }

                var shapes = new Shapes();
                shaped += (shapes.Find(plans[0]) ?? shapes.Find(plans[0])) is null ? 0 : 1;
                Assert.Equal(await RunAsync(memory, plans), await RunAsync(redis, plans));
            }
        }

        Assert.InRange(shaped, 300, 599);
    }

    [Fact]
    public void Scripts_hold_no_values_and_their_number_is_bounded()
    {
        var shapes = new Shapes();
        var key = new StoreKey("secret-key");
        var scripts = new HashSet<Shape?>();
        for (var offset = 0; offset < 1000; offset++)
        {
            var plans = new long[] { 123_457, 765_431 }
                .Select(value => new Plan(
                    key,
                    987,
                    new()
                    {
                        Length = 200,
                        Checks = [new("u32", offset, new(value, value))],
                        Operations = [Operation.Set("u32", offset, value)],
                        Expiry = Expiry.After(TimeSpan.FromMilliseconds(value)),
                    }
                ))
                .ToList();
            shapes.Find(plans[0]);
            Assert.Same(shapes.Find(plans[0]), shapes.Find(plans[1]));
            scripts.Add(shapes.Find(plans[0]));
        }

        Assert.Equal(Shapes.MaxScripts, scripts.OfType<Shape>().Count());
        Assert.All(scripts.OfType<Shape>(), script =>
            Assert.DoesNotMatch("secret|123457|765431|987", script.Script.Text)
        );
    }

    private static Target RandomTarget(Random random)
    {
        var length = random.Next(10, 20);
        var isPage = random.Next(4) == 0;
        var expiry = random.Pick(
            Expiry.Keep,
            Expiry.Keep,
            Expiry.Keep,
            Expiry.Never,
            Expiry.After(Hour)
        );
        if (random.Next(10) == 0)
        {
            return new(
                new("", FullLength: isPage ? 64 : 0),
                random.Pick(0, 5),
                new() { Bytes = random.Bytes(length), Expiry = expiry }
            );
        }

        var fields = Enumerable
            .Range(0, random.Next(1, 4))
            .Select(_ =>
                random.Next(8) == 0
                    ? random.Type()
                    : new BitfieldType(
                        signed: random.Next(2) == 0,
                        random.Pick(1, 2, 3, 7, 8, 16, 33, 40)
                    )
            )
            .Select(type => (Type: type, Offset: random.Next(length * 8 - type.Width + 1)))
            .ToArray();
        var checkCount = random.Next(3);
        var creates = !isPage && random.Next(3) == 0;
        var change = new Change
        {
            Length = length,
            Requires = random.Next(8) == 0 ? (Presence)random.Next(3) : Presence.Any,
            Checks =
            [
                .. Enumerable
                    .Range(0, checkCount)
                    .Select(i =>
                        RandomCheck(
                            random.Pick(fields),
                            orNext: i < checkCount - 1 && random.Next(2) == 0
                        )
                    ),
            ],
            Operations =
            [
                .. Enumerable
                    .Range(0, random.Next(4))
                    .Select(_ => RandomWrite(random.Pick(fields))),
            ],
            Creation = creates
                ? new(random.Bytes(length), random.Pick(Expiry.Never, Expiry.After(2 * Hour)))
                : null,
            Expiry = expiry,
        };
        return new(new("", FullLength: isPage ? 64 : 0), creates ? 0 : random.Pick(0, 5), change);

        Check RandomCheck((BitfieldType Type, int Offset) field, bool orNext)
        {
            var bound = random.Fitting(field.Type);
            var range = random.Pick(
                new(bound, field.Type.MaxValue),
                new(field.Type.MinValue, bound),
                new(bound, bound),
                ValueRange.Empty,
                ValueRange.Of(field.Type)
            );
            return new(field.Type, field.Offset, range, orNext);
        }

        Operation RandomWrite((BitfieldType Type, int Offset) field) =>
            random.Next(4) == 0
                ? Operation.Set(field.Type, field.Offset, random.Fitting(field.Type))
                : Operation.Increment(
                    field.Type,
                    field.Offset,
                    random.Value(field.Type),
                    random.Policy()
                );
    }

    /// <summary>
    /// Keys are missing, empty, short or whole, and their bits crowd around the edges.
    /// </summary>
    private static async Task FillAsync(Random random, Plan plan, params BitfieldStore[] stores)
    {
        foreach (var target in plan.Targets.Where(_ => random.Next(5) > 0))
        {
            var length =
                target.Key.FullLength > 0 ? target.Key.FullLength : random.Pick(0, 7, 30, 30, 30);
            var bytes = Enumerable
                .Range(0, length)
                .Select(_ => random.Pick<byte>(0, 0, 255, 255, 128, (byte)random.Next(256)))
                .ToArray();
            var expires = random.Next(3) == 0;
            foreach (var keys in stores.Select(store => store.Backend.Keys))
            {
                await keys.WriteAsync(target.Key, bytes, default);
                await keys.ExpireAsync(
                    target.Key,
                    expires ? Expiry.After(3 * Hour) : Expiry.Never,
                    onlyString: false,
                    default
                );
            }
        }
    }

    private static async Task<List<string>> RunAsync(BitfieldStore store, Plan[] plans)
    {
        var backend = store.Backend;
        Outcome[] outcomes =
        [
            await backend.RunAsync(plans[0], default),
            await backend.RunAsync(plans[1], default),
            .. await backend.RunEachAsync(plans[2..]),
        ];
        var lines = new List<string>();

        // With a receipt, twice: the repeat must find what the first run left.
        foreach (var (i, plan) in plans.Take(3).Index().Where(pair => pair.Item.FoundLength > 0))
        {
            var once = plan with { Receipt = new("token", new byte[16], Hour, i == 1 ? null : 77) };
            lines.Add(Convert.ToHexString((await backend.RunAsync(once, default)).Found.Span));
            lines.Add(Convert.ToHexString((await backend.RunAsync(once, default)).Found.Span));
        }
        foreach (var (plan, outcome) in plans.Zip(outcomes))
        {
            lines.Add($"{outcome.OrThrow().Applied} {Convert.ToHexString(outcome.Found.Span)}");
            foreach (var (i, target) in plan.Targets.Index())
            {
                var value = await backend.ReadAsync(target.Key, range: null, default);
                var hours = (await backend.Keys.TimeToLiveAsync(target.Key, default))?.TotalHours;
                lines.Add(
                    $"{(value is null ? "missing" : Convert.ToHexString(value))} {hours:0} {outcome.Existed(i)}"
                );
            }
        }

        return lines;
    }
}
