namespace BitfieldMapper.Tests;

/// <summary>
/// Every value of a narrow signed field, in each place and under every step, against the plainest
/// statement of what a move means. The cases take turns among the ways to make a step.
/// </summary>
public class MoveModelTests
{
    private static readonly ValueRange OldLimits = new(-4, 3);
    private static readonly ValueRange NewLimits = new(-16, 15);
    private static readonly TimeSpan Minute = TimeSpan.FromMinutes(1);

    [Theory]
    [EveryStore(SlowOn = [StoreKind.Redis, StoreKind.Coalescing, StoreKind.Wrapped, StoreKind.Cluster])]
    public async Task A_step_works_where_the_value_is_and_under_that_places_limits(StoreKind kind)
    {
        var store = (await TestStore.OpenAsync(kind)).Store;
        var cases =
            from hasStarted in new[] { false, true }
            from policy in new[] { Overflow.Fail, Overflow.Saturate }
            let repository = new Numbers(store, LayoutOf(hasStarted, policy))
            from step in StepsOn(repository.Layout.Fields[0])
            from start in Range(OldLimits)
                .Select(value => (Old: value, New: 0L))
                .Concat(Range(NewLimits).Select(value => (Old: 0L, New: value)))
                .Distinct()
            select (repository, step, start);

        await Pipeline.ForEachAsync(
            cases.Index(),
            Pipeline.SmallCommands,
            item => CheckAsync(item.Item.repository, item.Index, item.Item.step, item.Item.start),
            default
        );
    }

    [Theory]
    [EveryStore(SlowOn = [StoreKind.Redis, StoreKind.Coalescing, StoreKind.Wrapped, StoreKind.Cluster])]
    public async Task A_move_keeps_every_bit_of_any_type(StoreKind kind)
    {
        var store = (await TestStore.OpenAsync(kind)).Store;
        var random = new Random(1);
        for (var id = 0; id < 300; id++)
        {
            var old = id < 20 ? BitfieldType.Word : random.Type();
            var next = Enumerable
                .Repeat(0, int.MaxValue)
                .Select(_ => random.Type())
                .First(type => type.Holds(old.MinValue) && type.Holds(old.MaxValue));
            var field = new FieldLayout("Value", next, 80 + random.Next(8))
            {
                Move = new(old, random.Next(8), length: null, hasStarted: true),
            };
            var numbers = new Numbers(store, new("Numbers", "n:{id}", 20, null, field));
            var value = random.Fitting(old);
            await numbers.PutAsync(id, (value, 0));

            Assert.Equal(value, await numbers.Value.IncrementAsync(id, 0));
            Assert.Equal((0, value), await numbers.PlacesAsync(id));
        }
    }

    private static IEnumerable<long> Range(ValueRange range) =>
        Enumerable.Range((int)range.Min, (int)(range.Max - range.Min + 1)).Select(value => (long)value);

    private static RecordLayout LayoutOf(bool hasStarted, Overflow policy) =>
        new(
            "Numbers",
            "n:{id}",
            2,
            null,
            new FieldLayout("Value", "i5", 6, policy) { Move = new("i3", 1, length: null, hasStarted) }
        );

    private static IEnumerable<Step> StepsOn(FieldLayout field)
    {
        long[] values = [-16, -5, -4, -1, 0, 1, 3, 4, 15];
        long[] amounts = [long.MinValue, -32, -8, -7, -2, -1, 0, 1, 3, 7, 8, 31, long.MaxValue];
        Overflow[] policies = field.Clamps ? [Overflow.Saturate] : [Overflow.Fail, Overflow.Wrap];
        return
        [
            .. from kind in new[] { StepKind.Set, StepKind.Raise, StepKind.Lower }
            from value in values
            select new Step(kind, field, 0, value),
            .. from policy in policies
            from amount in amounts
            select new Step(StepKind.Increment, field, 0, amount, Overflow: policy),
            .. from value in field.Clamps ? [] : values
            from range in new ValueRange[] { new(value, value), new(value, long.MaxValue), new(long.MinValue, value) }
            select new Step(StepKind.Require, field, 0, range.Min, range.Max),
        ];
    }

    /// <summary>The value afterwards, or null for a refusal.</summary>
    private static long? Model(Step step, long was, ValueRange limits)
    {
        Int128 wanted = step.Kind switch
        {
            StepKind.Set => step.Value,
            StepKind.Raise => Math.Max(was, step.Value),
            StepKind.Lower => Math.Min(was, step.Value),
            StepKind.Increment => (Int128)was + step.Value,
            _ => step.Range.Contains(was) ? was : Int128.MaxValue,
        };
        var size = limits.Max - limits.Min + 1;
        var policy = step.Kind == StepKind.Increment ? step.Overflow : step.Field!.Overflow;
        return policy switch
        {
            _ when wanted >= limits.Min && wanted <= limits.Max => (long)wanted,
            Overflow.Saturate => (long)Int128.Clamp(wanted, limits.Min, limits.Max),
            Overflow.Wrap => (long)(((((wanted - limits.Min) % size) + size) % size) + limits.Min),
            _ => null,
        };
    }

    private static async ValueTask CheckAsync(Numbers numbers, int id, Step step, (long Old, long New) start)
    {
        var was = start.Old + start.New;
        var isInNewPlace = step.Field!.Move!.HasStarted || start.New != 0;
        var expected = Model(step, was, isInNewPlace ? NewLimits : OldLimits);
        await numbers.PutAsync(id, start);

        var actual = await RunAsync(numbers, id, step, was);

        var end = expected ?? was;
        var context = $"{step.Kind} {step.Value} {step.Overflow} on {start}, way {id % 5}";
        Assert.Equal(
            (context, expected, isInNewPlace ? (0, end) : (end, 0)),
            (context, actual, await numbers.PlacesAsync(id))
        );
    }

    private static async Task<long?> RunAsync(Numbers numbers, int id, Step step, long was)
    {
        var update = new NumbersUpdate(numbers.Codec);
        update.Append(step);
        switch (id % 5)
        {
            case 0:
                return After(await numbers.UpdateAsync(id, update));
            case 1:
                var first = await numbers.UpdateOnceAsync(id, update, "t", Minute);
                Assert.Equal(first, await numbers.UpdateOnceAsync(id, update, "t", Minute));
                return After(first);
            case 2:
                var transaction = numbers.Store.CreateTransaction().Update(numbers, id, update);
                return After((await transaction.ExecuteAsync()).Get<long>(0));
            case 3 when step.Kind != StepKind.Require:
                var reply = await Record.ExceptionAsync(async () => was = await WriteFieldAsync(numbers, id, step));
                Assert.True(reply is null or ArgumentOutOfRangeException or BitfieldOverflowException);
                return reply is null ? was : null;
            default:
                var batch = numbers.CreateBatch();
                batch.Update(id, update);
                var refused = (await batch.ExecuteAsync()).Refused;
                return refused is [] ? await numbers.Value.GetAsync(id) : null;
        }

        long? After(UpdateResult<long> result)
        {
            Assert.Equal(was, result.Before);
            return result.Applied ? result.After : null;
        }
    }

    private static async Task<long> WriteFieldAsync(Numbers numbers, int id, Step step)
    {
        if (step.Kind == StepKind.Set)
        {
            var was = await numbers.GetAsync(id);
            Assert.Equal(was, await numbers.Value.SetAsync(id, step.Value));
            return await numbers.GetAsync(id);
        }

        return await (
            step.Kind switch
            {
                StepKind.Raise => numbers.Value.RaiseAsync(id, step.Value),
                StepKind.Lower => numbers.Value.LowerAsync(id, step.Value),
                _ => numbers.Value.IncrementAsync(id, step.Value, step.Overflow),
            }
        );
    }

    private sealed class NumbersUpdate(RecordCodec<long> codec) : RecordUpdate<long>(codec);

    /// <summary>Records that are one moving number.</summary>
    private sealed class Numbers(BitfieldStore store, RecordLayout layout)
        : BitfieldRepository<long>(
            store,
            new(layout, _ => throw new NotSupportedException(), bytes => layout.Fields[0].Read(bytes, 0))
        )
    {
        public NumberField<long, long> Value => new(this, FieldCodecs.ForNumber<long>(Layout, 0));

        private FieldLayout Field => Layout.Fields[0];

        public Task PutAsync(int id, (long Old, long New) places)
        {
            var bytes = new byte[Layout.Size];
            Field.OldPlace.Write(bytes, 0, places.Old);
            Field.NewPlace.Write(bytes, 0, places.New);
            return Store.WriteAsync(Layout.KeyFor(id), bytes);
        }

        public async Task<(long Old, long New)> PlacesAsync(int id)
        {
            var bytes = await Store.ReadAsync(Layout.KeyFor(id));
            return (Field.OldPlace.Read(bytes, 0), Field.NewPlace.Read(bytes, 0));
        }
    }
}
