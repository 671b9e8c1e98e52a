using BitfieldMapper.Tests.Sources;

namespace BitfieldMapper.Tests;

/// <summary>Plans share a script where they differ only in keys and values, and nowhere else.</summary>
public class ShapeIdentityTests
{
    private static readonly Expiry Hour = Expiry.After(TimeSpan.FromHours(1));
    private static readonly Check FirstCheck = new("u8", 8, new(1, 9));
    private static readonly Check LastCheck = new("u8", 24, new(1, 9));
    private static readonly Operation Add = Operation.Increment("u8", 16, 1, Overflow.Wrap);

    private static readonly Change Usual = new()
    {
        Length = 8,
        Checks = [FirstCheck, LastCheck],
        Operations = [Add],
    };

    private static readonly Change Variable = Usual with { HasVariableOffsets = true };

    // Each differs from the usual change, or from another here, in one attribute.
    private static readonly Change[] Changes =
    [
        Usual,
        Usual with
        {
            Length = 9,
        },
        Usual with
        {
            PremiseCount = 1,
        },
        Usual with
        {
            Requires = Presence.Present,
        },
        Usual with
        {
            Requires = Presence.Missing,
        },
        Usual with
        {
            Requires = Presence.Loaded,
            Source = new PaladinRepository(new InMemoryBitfieldStore(), PaladinTable.With(0)).Table.Source,
        },
        Usual with
        {
            Expiry = Hour,
        },
        Usual with
        {
            Expiry = Expiry.Never,
        },
        Usual with
        {
            Creation = new(new byte[8], Expiry.Never),
        },
        Usual with
        {
            Creation = new(new byte[8], Hour),
        },
        Usual with
        {
            Checks = [FirstCheck],
        },
        Usual with
        {
            Checks = [FirstCheck with { Offset = 9 }, LastCheck],
        },
        Usual with
        {
            Checks = [FirstCheck, LastCheck with { Offset = 32 }],
        },
        Usual with
        {
            Checks = [FirstCheck with { Type = "u7" }, LastCheck],
        },
        Usual with
        {
            Checks = [FirstCheck with { Type = "i8" }, LastCheck],
        },
        Usual with
        {
            Checks = [FirstCheck with { Range = new(0, 9) }, LastCheck],
        },
        Usual with
        {
            Checks = [FirstCheck with { Range = new(1, 255) }, LastCheck],
        },
        Usual with
        {
            Checks = [FirstCheck with { OrNext = true }, LastCheck],
        },
        Usual with
        {
            Operations = [],
        },
        Usual with
        {
            Operations = [Add, Add],
        },
        Usual with
        {
            Operations = [Add.MovedBy(2)],
        },
        Usual with
        {
            Operations = [Operation.Set("u8", 16, 1)],
        },
        Usual with
        {
            Operations = [Operation.Increment("u7", 16, 1, Overflow.Wrap)],
        },
        Usual with
        {
            Operations = [Operation.Increment("u8", 16, 1, Overflow.Saturate)],
        },
        Usual with
        {
            Operations = [Operation.Increment("i8", 16, 1, Overflow.Saturate)],
        },
        Usual with
        {
            Operations = [Operation.Increment("u8", 16, 1, Overflow.Fail)],
        },
        Audited([Operation.Get("u8", 16)]),
        Audited([Operation.Get("i8", 16)]),
        Audited([Operation.Get("u8", 40)]),
        Audited([Operation.Get("u8", 16)], [Operation.Get("u8", 40)]),
        Variable,
        Variable with
        {
            Checks = [FirstCheck with { Offset = 9 }, LastCheck],
        },
        Variable with
        {
            Checks = [FirstCheck with { Type = "i8" }, LastCheck],
        },
        Variable with
        {
            Checks = [FirstCheck with { OrNext = true }, LastCheck],
        },
        Variable with
        {
            Operations = [Operation.Increment("u8", 16, 1, Overflow.Saturate)],
        },
        Variable with
        {
            Audit = Audited([Operation.Get("u8", 16)]).Audit,
        },
        Variable with
        {
            Audit = Audited([Operation.Get("u8", 17)]).Audit,
        },
        Usual with
        {
            Length = 0,
        },
        Usual with
        {
            Length = 65_536,
        },
        new() { Length = 8 },
        new() { Length = 1024 },
        new() { Bytes = [] },
        new() { Bytes = new byte[8] },
        new() { Bytes = new byte[9] },
    ];

    private static readonly Change[] Shapeless =
    [
        Usual with
        {
            Expected = new byte[8],
        },
        Usual with
        {
            Expected = new byte[8],
            Bytes = new byte[8],
            ReplacesValue = true,
        },
        Usual with
        {
            Bytes = new byte[8],
        },
        Usual with
        {
            Expiry = Expiry.At(1),
        },
        new() { Length = 8, Deletes = true },
        new() { Operations = [Add] },
        Audited([Operation.Get("u8", 16), Operation.Get("u8", 40)]),
    ];

    [Fact]
    public void Plans_that_differ_in_one_attribute_get_different_scripts()
    {
        var first = new Target(new("a"), 0, Usual);
        Plan[] plans =
        [
            .. Changes.Select(change => new Plan([first with { Change = change }])),
            .. Changes.Where(change => change.Length > 0).Select(change => new Plan([first, new(new("b"), 0, change)])),
            new([first], new("token", new byte[16], TimeSpan.FromHours(1), Time: null)),
            new([first], new("token", new byte[16], TimeSpan.FromHours(1), Time: 1)),
            new([first], Receipt.OfAppliedForm("token", TimeSpan.FromHours(1), note: null)),
            new([first with { Start = 8 }]),
            new([first with { Key = new("a", FullLength: 64) }]),
            new([first with { Key = new("a", FullLength: 65) }]),
            new([first with { Key = new("a", FullLength: 64 + 65_536) }]),
        ];
        var shapes = new Shapes();

        var scripts = Array.ConvertAll(plans, plan => (shapes.Find(plan) ?? shapes.Find(plan))!.Script.Text);

        Assert.Equal(plans.Select(plan => Shape.Of(plan)!.Script.Text), scripts);
        Assert.Distinct(scripts);
    }

    [Fact]
    public void A_plan_that_a_shape_cannot_express_gets_none()
    {
        var shapes = new Shapes();
        var usual = new Plan(new("a"), 0, Usual);
        Assert.NotNull(shapes.Find(usual) ?? shapes.Find(usual));

        Assert.All(Shapeless, change =>
            Assert.Null(shapes.Find(new(new("a"), 0, change)) ?? shapes.Find(new(new("a"), 0, change)))
        );
    }

    [Fact]
    public void Every_attribute_of_a_change_is_varied_here()
    {
        var attributes = typeof(Change).GetProperties().Where(property => property.CanWrite);

        Assert.All(attributes, attribute =>
            Assert.NotEqual(1, Changes.Concat(Shapeless).Select(attribute.GetValue).Distinct().Count())
        );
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

    [Fact]
    public void An_element_s_index_is_no_part_of_a_shape()
    {
        Func<int, Change>[] kinds =
        [
            i => new TraderUpdate().IncrementGold(-1).IncrementItems(i, 1).Compile(now: 0),
            i => new TraderUpdate().IncrementGold(-1).IncrementItems(i, 1).Compile(now: 0).WithoutFound(),
            i => new TraderUpdate().RequireFeats(i, false).SetFeats(i, true).Compile(now: 0),
            i => new TraderUpdate().IncrementItems(150, -1).IncrementItems(i + (i / 150), 1).Compile(now: 0),
            i => new VaultedTraderUpdate().IncrementItems(i, 1).Compile(now: 0),
            i => new HeroUpdate().IncrementSkills(i % 8, 1).Compile(now: 0),
            i =>
                new HeroUpdate()
                    .RequirePerksLacks((Perks)(1 << (i % 4)))
                    .AddPerks((Perks)(1 << (i % 4)))
                    .Compile(now: 0),
        ];
        var shapes = new Shapes();

        Assert.All(kinds, kind =>
        {
            var shape = shapes.Find(PlanOf(kind(0))) ?? shapes.Find(PlanOf(kind(0)));
            Assert.NotNull(shape);
            Assert.All(Enumerable.Range(0, 300), i => Assert.Same(shape, shapes.Find(PlanOf(kind(i)))));
        });
    }

    [Fact]
    public void After_a_day_of_rare_shapes_a_hot_one_gets_a_script_and_the_other_hot_ones_keep_theirs()
    {
        var shapes = new Shapes();
        var early = PlanOf(Usual with { Length = 9 });
        var earlyShape = shapes.Find(early) ?? shapes.Find(early);
        var rare = Enumerable.Range(300, 20_000).Select(length => PlanOf(Usual with { Length = length })).ToList();
        foreach (var plan in rare)
        {
            shapes.Find(plan);
            shapes.Find(plan);
        }

        var sightings = 1;
        for (; shapes.Find(PlanOf(Usual)) is null && sightings < rare.Count; sightings++)
        {
            shapes.Find(early);
            shapes.Find(rare[^sightings]);
        }

        Assert.InRange(sightings, Shapes.SightingsToReplace, Shapes.SightingsToReplace + 10);
        Assert.Same(earlyShape, shapes.Find(early));
        Assert.Equal(Shapes.MaxScripts - 2, rare.Count(plan => shapes.Find(plan) is not null));
    }

    [Fact]
    public void Shapes_that_are_all_in_use_do_not_take_each_other_s_scripts()
    {
        var shapes = new Shapes();
        var plans = Enumerable
            .Range(300, Shapes.MaxScripts + 1)
            .Select(length => PlanOf(Usual with { Length = length }))
            .ToList();
        var first = plans.ConvertAll(plan => shapes.Find(plan) ?? shapes.Find(plan));

        for (var round = 0; round < 2 * Shapes.SightingsToReplace; round++)
        {
            Assert.Equal(first, plans.ConvertAll(plan => shapes.Find(plan)));
        }
    }

    private static Plan PlanOf(Change change) => new(new("a"), 0, change);

    private static Change Audited(params Operation[][] values) =>
        Usual with
        {
            Audit = new("journal", [], [.. values.Select(places => new AuditedValue([], places))]),
        };
}
