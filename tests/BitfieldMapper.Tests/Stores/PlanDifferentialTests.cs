namespace BitfieldMapper.Tests;

/// <summary>
/// Holds a plan's meaning in C# to plan.lua, to the scripts made for shapes, and to the plain commands.
/// </summary>
[Slow]
public class PlanDifferentialTests
{
    private const int Copies = 3;

    private static readonly TimeSpan Hour = TimeSpan.FromHours(1);

    public static TheoryData<int> Seed => [Seeds.Run];

    [Theory]
    [MemberData(nameof(Seed))]
    public async Task Random_plans_have_the_same_outcome_and_effect_everywhere(int seed)
    {
        var random = new Random(seed);
        var shaped = 0;
        var forms = new List<string>();
        var swaps = 0;
        var rows = 0;
        for (var round = 0; round < 8; round++)
        {
            // A store makes only so many scripts.
            var redis = (await TestStore.OpenAsync(StoreKind.Redis)).Store;
            var memory = new InMemoryBitfieldStore(options: new() { KeyPrefix = redis.KeyPrefix });
            for (var number = 0; number < 75; number++)
            {
                var targets = RandomPlans.Targets(random);

                // A shape runs in plan.lua the first time, then in its own script, and at last with
                // others.
                var plans = new Plan[2 + Copies];
                for (var copy = 0; copy < plans.Length; copy++)
                {
                    var name = $"{redis.KeyPrefix}{number}:{copy}";
                    plans[copy] = await RandomPlans.PlaceAsync(random, targets, name, redis, memory);
                }

                var shapes = new Shapes();
                var shape = shapes.Find(plans[0]) ?? shapes.Find(plans[0]);
                Assert.All(plans, plan => Assert.Same(shape, shapes.Find(plan)));
                shaped += shape is null ? 0 : 1;
                forms.AddRange(shape?.Fields.Zip(targets, FormOf) ?? []);
                swaps += Array.Exists(targets, target => target.Change.Expected is not null) ? 1 : 0;
                var expected = await RunAsync(memory, plans);
                rows += expected.Exists(line => line.StartsWith("F[", StringComparison.Ordinal)) ? 1 : 0;
                Assert.Equal(expected, await RunAsync(redis, plans));
            }
        }

        Assert.InRange(shaped, 250, 599);
        Assert.InRange(swaps, 30, 300);
        Assert.InRange(rows, 40, 300);
        Assert.Equal(["general", "general, any index", "general, no bytes", "narrow"], forms.Distinct().Order());
        Assert.All(forms.CountBy(form => form), form => Assert.InRange(form.Value, 40, 600));

        static string FormOf(ShapeFields fields, Target target) =>
            (fields, target.Change) switch
            {
                (NarrowFields, _) => "narrow",
                (_, { Length: 0 }) => "general, no bytes",
                (_, { HasVariableOffsets: true }) => "general, any index",
                _ => "general",
            };
    }

    [Fact]
    public async Task A_split_increment_carries_and_saturates_as_BITFIELD_does()
    {
        var random = new Random(Seeds.Run);
        var store = (await TestStore.OpenAsync(StoreKind.Redis)).Store;
        foreach (var (width, offset) in new[] { (63, 0), (63, 1), (63, 7), (56, 8), (49, 0), (42, 7) })
        {
            var type = new BitfieldType(signed: false, width);
            await Task.WhenAll(
                Enumerable
                    .Range(0, 150)
                    .Select(async number =>
                    {
                        var (key, bytes) = ($"{width}:{offset}:{number}", random.Bytes(random.Pick(10, 10, 12)));
                        Operation.Set(type, offset, random.Fitting(type)).Execute(bytes);
                        var increment = Operation.Increment(type, offset, random.Value(type), Overflow.Saturate);
                        var change = new Change
                        {
                            Length = 10,
                            Requires = Presence.Loaded,
                            Operations = [increment],
                            Expiry = Expiry.Never,
                        };
                        Assert.IsType<NarrowFields>(ShapeFields.For(change, new(1, "", StartsKey: true)));
                        await store.Backend.TryCreateAsync(store.Resolve(key), bytes, Expiry.After(Hour), default);
                        await store.WriteAsync($"{key}:plain", bytes);

                        await store.Backend.RunAsync(new(store.Resolve(key), 0, change), default);
                        await store.Backend.ExecuteAsync(store.Resolve($"{key}:plain"), increment, default);

                        Assert.Equal(await store.ReadAsync($"{key}:plain"), await store.ReadAsync(key));
                        Assert.Null(await store.TimeToLiveAsync(key));
                    })
            );
        }
    }

    [Theory]
    [InlineData("-set")]
    [InlineData("-setrange")]
    [InlineData("-bitfield")]
    [InlineData("-pexpire")]
    [InlineData("-persist")]
    [InlineData("-exists")]
    [InlineData("-xadd")]
    [InlineData("-xlen")]
    [InlineData("resetkeys ~*:0 ~*:1 ~*:2 ~*:once:* %R~*:journal (~* +@scripting)")]
    [InlineData("resetkeys ~*:0 %R~*:1 ~*:2 ~*:once:* (~* +@scripting)")]
    [InlineData("resetkeys ~*:0 ~*:1 ~*:2 %R~*:once:* (~* +@scripting)")]
    public async Task Under_an_ACL_a_plan_applies_whole_or_is_refused_and_writes_nothing(string acl)
    {
        await using var server = await Servers.StartOwnAsync($"user app on >secret ~* &* +@all {acl}");
        await using var admin = await server.ConnectAsync();
        await using var app = await server.ConnectAsync("user=app,password=secret");
        var redis = new RedisBitfieldStore(admin.GetDatabase());
        var memory = new InMemoryBitfieldStore();
        var random = new Random(1);
        var refusals = new int[2];
        for (var number = 0; number < 150; number++)
        {
            var targets = RandomPlans.Targets(random);
            var receipt = random.Next(2) == 0 ? new Receipt("t", new byte[16], Hour, 77) : null;
            for (var form = 0; form < refusals.Length; form++)
            {
                var plan = await RandomPlans.PlaceAsync(random, targets, $"{number}:{form}", redis, memory);
                plan = plan with { Receipt = receipt };

                // A shape that has come before runs in its own script.
                var deployment = new Deployment(app.GetDatabase(), TimeProvider.System, TimeSpan.Zero);
                if (form == 1)
                {
                    deployment.Shapes.Find(plan);
                }

                var limited = new RedisBackend(new(deployment));
                try
                {
                    await limited.RunAsync(plan, default);
                    await memory.Backend.RunAsync(plan, default);
                }
                catch (BitfieldServerException)
                {
                    refusals[form]++;
                }

                Assert.Equal(await ShowKeysAsync(memory, plan), await ShowKeysAsync(redis, plan));
            }
        }

        Assert.All(refusals, count => Assert.InRange(count, 1, 149));
    }

    /// <summary>The reads go out together, because round trips are most of this test's time.</summary>
    private static async Task<string[]> ShowKeysAsync(BitfieldStore store, params Plan[] plans)
    {
        var keys = plans.SelectMany(plan => plan.Targets).Select(target => target.Key).ToArray();
        var values = Array.ConvertAll(keys, key => store.Backend.ReadAsync(key, range: null, default).AsTask());
        var lives = Array.ConvertAll(keys, key => store.Backend.SendAsync(new ReadTimeToLive(key), default).AsTask());
        var journals = plans.Select(plan => plan.Journal).OfType<string>().Distinct();
        var changes = await Task.WhenAll(journals.Select(journal => ReadJournalAsync(store, new(journal))));
        var lines = new List<string>();
        foreach (var (i, key) in keys.Index())
        {
            var value = await values[i];
            lines.Add($"{(value is null ? "missing" : Convert.ToHexString(value))} {(await lives[i])?.TotalHours:0}");
            lines.AddRange(
                changes.SelectMany(all => all).Where(change => change.RecordId == key.Name).Select(Journals.Show)
            );
        }

        return [.. lines];
    }

    private static async Task<List<BitfieldChange>> ReadJournalAsync(BitfieldStore store, StoreKey stream)
    {
        List<Posting> postings = [];
        while (
            await store.Backend.SendAsync(
                new ReadBackwards(stream, postings is [.., var last] ? last.Id : null),
                default
            )
                is [_, ..] older
        )
        {
            postings.AddRange(older);
        }

        var reader = new PostingReader();
        var changes = new List<BitfieldChange>();
        foreach (var posting in postings.AsEnumerable().Reverse())
        {
            reader.Read(stream, posting, changes);
        }

        return changes;
    }

    private static async Task<List<string>> RunAsync(BitfieldStore store, Plan[] plans)
    {
        var backend = store.Backend;
        Outcome[] outcomes =
        [
            await backend.RunAsync(plans[0], default),
            await backend.RunAsync(plans[1], default),
            .. await backend.SendAsync(new RunPlans(plans[2..]), default),
        ];
        var lines = new List<string>();
        await ShowAsync(plans, outcomes);

        // With a receipt, twice: the repeat must find what the first run left. Only one target
        // without a need for presence can have the short form.
        var mayBeShort = plans[0].Targets is [{ Change.Requires: Presence.Any }];
        Receipt[] receipts =
        [
            new("long", [.. "0123456789abcdef"u8], Hour, Time: 77),
            mayBeShort
                ? new("short", [.. "0123456789abcdef"u8], Hour, Time: null)
                : Receipt.OfAppliedForm("bare", Hour, note: null),
            Receipt.OfAppliedForm("applied", Hour, "a\0note"),
        ];
        foreach (var receipt in receipts)
        {
            var once = Array.ConvertAll(plans, plan => plan with { Receipt = receipt });
            foreach (var plan in (Plan[])[once[0], once[0], once[1], once[1]])
            {
                await ShowAsync([plan], [await backend.RunAsync(plan, default)]);
            }

            // New ones; a repeat beside a new one; and in plan.lua, beside a plan without one.
            foreach (var together in (Plan[][])[once[2..4], once[3..], [plans[0], once[0], once[4], plans[4]]])
            {
                await ShowAsync(together, await backend.SendAsync(new RunPlans(together), default));
            }
        }

        return lines;

        async Task ShowAsync(Plan[] shown, Outcome[] results)
        {
            foreach (var (plan, outcome) in shown.Zip(results))
            {
                var found = Convert.ToHexString(outcome.OrThrow().Found.Span);
                lines.Add($"{outcome.Applied} {found} {outcome.FirstRun}");
                lines.AddRange(plan.Targets.Select((_, i) => $"{outcome.Existed(i)}"));
            }

            lines.AddRange(await ShowKeysAsync(store, shown));
        }
    }
}
